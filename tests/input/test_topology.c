/* The forms of a topology, and finding nodes by their other names. */
#include "model/aliases.h"
#include "reading.h"

#define LAYOUT "block,bytes,node\nb,1,10.0.0.1:9866\n"
#define COLUMNS "block,bytes,node,rack,alias\n"
#define PLACED \
    COLUMNS "b,1,10.0.0.1:9866,/r1,\n,,10.0.0.2:9866,/r2,\n,,10.0.0.1:9866,/r1,a.example\n"

TEST(each_form_gives_racks_aliases_and_empty_nodes)
{
    static const char *const forms[] = {
        "node,rack,alias\n10.0.0.1:9866,/r1,a.example\n10.0.0.2:9866,/r2,\n",
        "$ hdfs dfsadmin -printTopology\nRack: /r1\n   10.0.0.1:9866 (a.example) In Service\n\n"
        "Rack: /r2\n   10.0.0.2:9866\n",
        "Configured Capacity: 9 (9 B)\n------\nLive datanodes (2):\n\n"
        "Name: 10.0.0.1:9866 (a.example)\nHostname: a.example\nRack: /r1\nNew key: 1\nLast "
        "contact: x\n\n"
        "Name: 10.0.0.2:9866\nRack: /r2\nDecommission Status : Normal\nLast contact: x\n",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        assert_gives(read_texts(LAYOUT, forms[i]), PLACED, NULL);
}

TEST(a_dead_node_is_never_live)
{
    static const char *const reports[] = {
        "Live datanodes (1):\nName: 10.0.0.2:9866\nLast contact: x\nDead datanodes (1):\n",
        "Datanodes available: 1 (2 total, 1 dead)\nName: 10.0.0.2:9866\nLast contact: x\n",
    };
    for (size_t i = 0; i < COUNT_OF(reports); i++) {
        char *report = text_format("%sName: 10.0.0.1:9866\nDecommission Status : Normal\n"
                                   "Configured Capacity: 90 (90 B)\nDFS Used: 30 (30 B)\n"
                                   "Non DFS Used: 5 (5 B)\nDFS Used%%: 33%%\nLast contact: x\n",
                                   reports[i]);
        const struct reading *reading = read_texts(LAYOUT, report);
        assert_gives(
            reading,
            "block,bytes,node,rack,state,capacity,used\n"
            "b,1,10.0.0.1:9866,/default-rack,live,,\n,,10.0.0.1:9866,/default-rack,dead,90,30\n"
            ",,10.0.0.2:9866,/default-rack,live,0,0\n",
            NULL);
        assert_true(catalog_block_is_missing(&reading->catalog, reading->catalog.blocks));
        free(report);
    }
}

TEST(a_topology_may_use_other_names_than_the_layout)
{
    assert_gives(
        read_texts(LAYOUT, "node,rack,alias\nA.example,/r1,10.0.0.1\n"),
        COLUMNS
        "b,1,10.0.0.1:9866,/r1,\n,,10.0.0.1:9866,/r1,A.example\n,,10.0.0.1:9866,/r1,10.0.0.1\n",
        NULL);
    assert_says(read_texts(LAYOUT, "node,rack\na.example,/r1\n")->warnings, "matches no node");
    assert_says(read_texts(LAYOUT "b,1,x\n", "node,rack\nx,/r1\n")->warnings,
                "leaves 1 node without a rack, such as 10.0.0.1:9866");
}

TEST(a_real_rack_replaces_only_the_default_one)
{
    static const char topology[] = "node,rack\nn,r1\n";
    assert_gives(read_texts("block,bytes,node,rack\nb,1,n,/default-rack\n", topology),
                 "block,bytes,node,rack\nb,1,n,r1\n", NULL);
    assert_gives(read_texts("block,bytes,node,rack\nb,1,n,/r1\n", topology),
                 "block,bytes,node,rack\nb,1,n,/r1\n", NULL);
    assert_refused(read_texts("block,bytes,node,rack\nb,1,n,/r2\n", topology),
                   ":2: node n is in two racks");
}

TEST(a_bad_topology_is_named)
{
    assert_refused(read_texts(LAYOUT, "hello\n"), "this is no topology");
    assert_refused(read_texts(LAYOUT, "colour,rack\na,/r\n"), "no column 'node'");
    assert_says(
        read_texts(LAYOUT, "Live datanodes (2):\nName: 10.0.0.1:9866\nLast contact: x\n")->warnings,
        "cut short after 1 node");
}

TEST(only_the_closest_names_match)
{
    static const char *const nodes[] = {"10.0.0.1:1", "10.0.0.1:2", "a.east:1",
                                        "a.west:1",   "b",          "[::1]:1"};
    static const struct {
        const char *name;
        unsigned nodes; /* a bit each */
    } cases[] = {
        {"10.0.0.1:2", 2}, {"10.0.0.1", 1 | 2}, {"10.0.0.1:3", 0}, {"10", 0},
        {"10.0.0.10", 0},  {"A.East.", 4},      {"a", 4 | 8},      {"a.north", 0},
        {"b.east:7", 16},  {"::1", 32},         {"pod", 1},        {"pod.example:2", 0},
    };
    struct catalog catalog = {0};
    struct alias_index index = {0};
    for (size_t i = 0; i < COUNT_OF(nodes); i++)
        catalog_add_node(&catalog, nodes[i], strlen(nodes[i]));
    catalog_add_alias(&catalog, 0, "pod.example", strlen("pod.example"));
    alias_index_build(&index, &catalog);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        unsigned found = 0;
        for (uint32_t count = alias_index_find(&index, &catalog, cases[i].name); count > 0; count--)
            found |= 1u << index.found[count - 1];
        assert_int_equal(found, cases[i].nodes);
    }
    alias_index_free(&index);
    catalog_free(&catalog);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_form_gives_racks_aliases_and_empty_nodes),
        cmocka_unit_test(a_dead_node_is_never_live),
        cmocka_unit_test(a_topology_may_use_other_names_than_the_layout),
        cmocka_unit_test(a_real_rack_replaces_only_the_default_one),
        cmocka_unit_test(a_bad_topology_is_named),
        cmocka_unit_test(only_the_closest_names_match),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
