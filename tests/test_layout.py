import graphlib

import grimp


def test_no_two_files_import_each_other_even_by_way_of_others():
    graph = grimp.build_graph("crlp", cache_dir=None)
    imports = {
        name: graph.find_modules_directly_imported_by(name) - {name} for name in graph.modules
    }
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)
