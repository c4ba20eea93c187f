/* Tables as people save them: layouts and plans. */
#include "input/layout/plan_csv.h"
#include "reading.h"

#define HEADER "block,bytes,node\n"
#define CLEAN HEADER "b1,64000000,n1\nb1,64000000,n2\n"

TEST(ordinary_tables_read_like_a_clean_one)
{
    static const char *const tables[] = {
        "block;bytes;node\nb1;64000000,00;n1\nb1;64.000.000;n2\n",
        "block\tbytes\tnode\nb1\t6.4E+07\tn1\nb1\t6,4E+07\tn2\n",
        "sep=:\nblock:bytes:node\nb1:64 000 000:n1\nb1:64'000'000:n2\n",
        "Layout of May, by block\n\n Node , BYTES ,Note,Block\nn1, 64000000 "
        ",x,b1\n,,,\nn2,64000000.0,,b1\n",
        "\"block\",\"bytes\",\"node\",\n\"b1\",\"64,000,000\",\"n1\",\n# a "
        "remark\nb1,64000000,n2,,\n\032",
        "| block | bytes | node |\n|---|--:|:--|\n| b1 | 64000000 | n1 |\n| b1 | 64000000 | n2 |\n",
        "```csv\n" CLEAN "```\n",
        ",block,bytes,node\n0,b1,64000000,n1\n1,b1,64000000,n2\n",
        HEADER "b1,64000000,n1\n\ufeff" HEADER "b1,64000000,n2",
    };
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        assert_gives(read_text(tables[i]), CLEAN, NULL);
    assert_gives(read_text(CLEAN "b1,64000000,n1\n"), CLEAN, ":4: a replica is listed again");
    assert_gives(read_text(CLEAN "Total,128000000,\n"), CLEAN, ":4: the row is a total");
    assert_gives(read_text(CLEAN "Total,5,\n"), CLEAN, ":4: the row is a total");
}

TEST(rows_come_in_any_order_and_may_lack_a_block_or_a_node)
{
    assert_gives(read_text("block,bytes,node,file\na,5,n1,/f\nb,7,,/f\n,,n3,\na,5,n2,/f\n"),
                 "block,bytes,node,file,offset,node_index\n"
                 "a,5,n1,/f,0,0\na,5,n2,/f,0,2\nb,7,,/f,5,\n,,n3,,,1\n",
                 NULL);
}

TEST(a_formula_is_written_as_text_and_read_back)
{
    const struct reading *reading = read_text(HEADER "=1+1,5,-5\n");
    assert_gives(reading, HEADER "'=1+1,5,-5\n", NULL);
    reading = read_text(HEADER "'=1+1,5,'n\n");
    assert_string_equal(names_get(&reading->catalog.block_names, 0), "=1+1");
    assert_string_equal(names_get(&reading->catalog.node_names, 0), "'n");
}

TEST(what_is_unclear_is_refused_with_its_line)
{
    static const char *const cases[][2] = {
        {CLEAN "b1,5,n3\n", ":4: block b1 has two sizes, 64000000 and 5"},
        {"block,bytes,node,rack\na,1,n,r1\nb,1,n,r2\n", ":3: node n is in two racks, r1 and r2"},
        {"block,bytes,node,file\na,1,n,/f\na,1,m,/g\n", ":3: block a has 'file' /g here"},
        {"block,bytes,node,disk\na,1,n,d1\na,1,n,d2\n", ":3: block a is on node n twice"},
        {"block,bytes,node,state\na,1,n,gone\n", ":2: a replica cannot be 'gone'"},
        {"block,bytes,node,ec,part\na,1,n,XOR-2-1-64k,3\n", ":2: 'part' is 3; it can be at most 2"},
        {"block,bytes,node,ec\na,1,n,yes\n", ":2: 'yes' is no erasure-coding policy"},
        {"block;bytes;node\na;1.234;n\n",
         ":2: 'bytes' is '1.234', which could have a decimal mark"},
        {HEADER "a,-1,n\n", ":2: 'bytes' is '-1', which is not a number"},
        {HEADER "a,64MB,n\n", "with no unit"},
        {HEADER "a,1.5,n\n", "not a whole number"},
        {HEADER "a,99999999999999999999,n\n", "too large"},
        {HEADER "a,4611686018427387904,n\nb,1,n\n", "more than 4 EiB"},
        {HEADER "a,,n\n", ":2: 'bytes' is empty"},
        {HEADER ",5,n\n", ":2: the row has 'bytes' but no 'block'"},
        {HEADER "a,1\n", ":2: the row has 2 fields and the header 3"},
        {HEADER "a,1,000,n\n", ":2: the row has 4 fields"},
        {HEADER "\"a,1,n\nb,1,n\n", ":2: a quote is not closed"},
        {HEADER "a\"b,1,n\n", ":2: a quote stands inside a field"},
        {HEADER, "no rows"},
        {"block,bytes,node,cluster_nodes\n,,,0\n", "no row names a block"},
        {"block,colour,node\na,1,n\n", ":1: the header has no column 'bytes'"},
        {"block,bytes,node,Node\na,1,n,m\n", "two columns are called 'node'"},
        {"worker,node,block,source,bytes\n0,n,a,n,1\n", "this is a plan"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(read_text(cases[i][0]), cases[i][1]);
}

static bool read_plan_text(const char *text, struct plan_file *file, struct error *error)
{
    return read_plan(scratch_file(text, strlen(text)), file, error);
}

TEST(a_plan_needs_four_columns)
{
    struct plan_file file = {0};
    struct error error;
    REQUIRE(read_plan_text("worker,node,source,bytes\nw,a,b,5\nv,b,b,6\nw,a,a,7\n", &file, &error));
    REQUIRE(file.plan.count == 3 && file.worker_names.count == 2);
    static const uint32_t workers[] = {0, 1, 0}, sources[] = {1, 1, 0};
    for (uint32_t i = 0; i < 3; i++) {
        const struct read *read = &file.plan.reads[i];
        assert_int_equal(read->worker, workers[i]);
        assert_int_equal(file.worker_node[read->worker], workers[i]);
        assert_int_equal(file.source[i], sources[i]);
        assert_int_equal(read->bytes, 5 + i);
        assert_true(read->task == BERTH_NONE && read->block == BERTH_NONE &&
                    read->disk == BERTH_NONE);
    }
    assert_int_equal(file.catalog.rack_names.count, 0);
    plan_file_free(&file);
}

TEST(a_plan_may_give_racks_disks_and_compute)
{
    struct plan_file file = {0};
    struct error error;
    REQUIRE(read_plan_text("Task;Worker;Node;Block;Source;Disk;Bytes;Compute;Rack;Source Rack\n"
                           "t;0;a;x;b;3;5;0,25;/r1;/r2\n",
                           &file, &error));
    assert_string_equal(catalog_rack_of(&file.catalog, file.worker_node[0]), "/r1");
    assert_string_equal(catalog_rack_of(&file.catalog, file.source[0]), "/r2");
    assert_string_equal(names_get(&file.task_names, file.plan.reads[0].task), "t");
    assert_string_equal(names_get(&file.block_names, file.plan.reads[0].block), "x");
    assert_int_equal(file.plan.reads[0].disk, 3);
    assert_true(file.plan.reads[0].compute == 0.25);
    plan_file_free(&file);
}

TEST(a_plan_that_contradicts_itself_is_refused)
{
    static const char *const cases[][2] = {
        {"worker,node,source,bytes\nw,a,a,1\nw,b,a,1\n", ":3: worker w is on two nodes, a and b"},
        {"worker,node,source,bytes,rack,source_rack\nw,a,a,1,r,s\n", ":2: node a is in two racks"},
        {"worker,node,source,bytes\nw,a,,1\n", ":2: 'source' is empty"},
        {"worker,node,source,bytes,compute\nw,a,a,1,1e999\n", "too large"},
        {"worker,node,source,bytes,compute\nw,a,a,1,nan\n", "not a time"},
        {CLEAN, ":1: the header has no column 'worker'"},
        {"w,a,a,1\n", "there is no header"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct plan_file file = {0};
        struct error error;
        REQUIRE(!read_plan_text(cases[i][0], &file, &error));
        assert_says(error.text, cases[i][1]);
        plan_file_free(&file);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_tables_read_like_a_clean_one),
        cmocka_unit_test(rows_come_in_any_order_and_may_lack_a_block_or_a_node),
        cmocka_unit_test(a_formula_is_written_as_text_and_read_back),
        cmocka_unit_test(what_is_unclear_is_refused_with_its_line),
        cmocka_unit_test(a_plan_needs_four_columns),
        cmocka_unit_test(a_plan_may_give_racks_disks_and_compute),
        cmocka_unit_test(a_plan_that_contradicts_itself_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
