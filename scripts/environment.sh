# Sourced by `run`, `test` and `lowest`. `install EXTRAS` makes .venv and installs the project into
# it, again only when the dependencies have changed.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv="$root/.venv"

# One command a line for each version of Python that is new enough, the preferred one first.
find_pythons() {
    local candidate version seen=
    for candidate in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python; do
        version=$("$candidate" -c 'import sys; assert sys.version_info >= (3, 11)
print(sys.version_info[:2])' 2>/dev/null) || continue
        [[ $seen == *"$version"* ]] || echo "$candidate"
        seen+=$version
    done
    [ -n "$seen" ] && return
    echo "swapfleet needs Python 3.11 or later. Install it, or point PYTHON at it." >&2
    return 1
}

# Wheels only: building numba or pyproj from source needs tools that few have.
install_wheels() {
    # pip splits a path at its spaces in places, so it is given none.
    (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
        --only-binary :all: "$@") >&2
}

# Installs into $venv. If there is none, it is made with the first Python that has all the wheels.
install_anew() {
    local pythons python
    if [ -e "$venv" ]; then
        "$venv/bin/python" -m pip --version >/dev/null 2>&1 ||
            "$(find_pythons | sed -n 1p)" -m venv "$venv"
        install_wheels "$@" && return
    else
        pythons=$(find_pythons)
        while IFS= read -r python; do
            "$python" -m venv "$venv" && install_wheels "$@" </dev/null && return
            rm -rf "$venv"
        done <<<"$pythons"
    fi
    echo "The install failed. Check your connection. If pip found no matching version, install" \
        "Python 3.12, delete $venv if it is there, and try again; see docs/install.md." >&2
    return 1
}

install() {
    local wanted stamp="$venv/installed$1"
    wanted="$root $(cat "$root/pyproject.toml" "$root/scripts/constraints.txt" | cksum)"
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    echo "Installing swapfleet into $venv. This takes a minute or two, once." >&2
    install_anew --constraint scripts/constraints.txt --editable ".$1"
    echo "$wanted" >"$stamp"
}
