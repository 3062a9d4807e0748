from sim.cli.progress import TimeLeft, progress_bar


def test_the_time_left_follows_the_pace_and_starts_anew_when_the_share_falls():
    steps = [
        (1, 0.01, ""),
        (10, 0.25, "about 30 s left"),
        (120, 0.4, "about 3 min left"),
        (121, 0.1, ""),
        (221, 0.11, "about 2.5 h left"),
        (300, 1.0, ""),
    ]
    time_left = TimeLeft(iter([0, *(now_s for now_s, _, _ in steps)]).__next__)
    assert [time_left.at(share) for _, share, _ in steps] == [said for _, _, said in steps]


def test_a_notice_is_printed_at_once_and_only_once(capsys):
    with progress_bar() as progress:
        for _ in range(2):
            progress("This will take about 4 minutes.", 0)
            progress("Simulating", 0.5)
    assert capsys.readouterr() == ("", "note: This will take about 4 minutes.\n")
