"""No circle of imports, counting those inside functions and those for typing."""

import grimp
import networkx as nx


def test_no_module_imports_itself_by_way_of_others():
    graph = grimp.build_graph("scenarios", "planner", "sim", cache_dir=None)
    imports = nx.DiGraph(
        (module, other)
        for module in graph.modules
        for other in graph.find_modules_directly_imported_by(module)
    )
    assert imports.number_of_nodes() > 100
    assert [sorted(c) for c in nx.strongly_connected_components(imports) if len(c) > 1] == []
