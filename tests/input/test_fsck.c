/* Reports as each generation of Hadoop prints them, and as people pass them on. */
#include "input/text/text.h"
#include "reading.h"

#define START                                                                                  \
    "FSCK started by hdfs (auth:SIMPLE) from /10.0.0.9 for path / at Mon Mar 02 10:00:00 UTC " \
    "2020\n"
#define POOL "BP-7-10.0.0.9-15:"
#define TOTALS(bytes, files, blocks)                                             \
    "\nStatus: HEALTHY\n Total size:\t" #bytes " B\n Total files:\t" #files "\n" \
    " Total blocks (validated):\t" #blocks " (avg. block size 1 B)\n"
#define COLUMNS "block,bytes,node,file,offset"

#define FILE_LINE "/d/f 30 bytes, replicated: replication=2, 2 block(s):  OK"
#define FIRST "0. " POOL "blk_1_1001 len=20 Live_repl=2  [/r1/10.0.0.1:9866, /r2/10.0.0.2:9866]"
#define SECOND "1. " POOL "blk_2_1002 len=10 Live_repl=1  [/r2/10.0.0.2:9866]"
#define REPORT START "/d <dir>\n" FILE_LINE "\n" FIRST "\n" SECOND "\n" TOTALS(30, 1, 2)
#define FIRST_ROWS \
    COLUMNS ",rack\nblk_1,20,10.0.0.1:9866,/d/f,0,/r1\nblk_1,20,10.0.0.2:9866,/d/f,0,/r2\n"
#define ROWS FIRST_ROWS "blk_2,10,10.0.0.2:9866,/d/f,20,/r2\n"

/* The report with every `old` in it replaced. */
static const struct reading *read_changed(const char *old, const char *new)
{
    struct text text = {0};
    struct span rest = span_of(REPORT);
    REQUIRE(span_find(rest, old));
    for (const char *at; (at = span_find(rest, old)); rest.at = at + strlen(old)) {
        text_append(&text, (struct span){rest.at, at});
        text_append(&text, span_of(new));
    }
    text_append(&text, rest);
    const struct reading *reading = read_text(text.bytes);
    free(text.bytes);
    return reading;
}

TEST(hadoop_1_has_signed_ids_and_no_pool)
{
    assert_gives(
        read_text("FSCK started by root from /10.0.0.9 for path / at Thu\n"
                  "/empty 0 bytes, 0 block(s):  OK\n\n"
                  "/f 7 bytes, 1 block(s): \n"
                  " Under replicated blk_-9223372036854775808_1. Target Replicas is 3 "
                  "but found 1 replica(s).\n"
                  "0. blk_-9223372036854775808_1 len=7 repl=1 [10.0.0.1:50010]\n" TOTALS(7, 2, 1)),
        COLUMNS "\n,,,/empty,\nblk_-9223372036854775808,7,10.0.0.1:50010,/f,0\n", NULL);
}

TEST(storages_details_and_domains_are_taken_apart)
{
    assert_gives(
        read_text(START "/f 7 bytes, 1 block(s):  OK\n0. " POOL
                        "blk_1_99999999999 len=7 Live_repl=1 ["
                        "DatanodeInfoWithStorage[a:1,DS-1,SSD](ud=u1)(LIVE), "
                        "DatanodeInfoWithStorage[a:2,DS-2,DISK](ud=undefined)(IN MAINTENANCE), "
                        "DatanodeInfoWithStorage[[2001:db8::1]:1,DS-3,DISK](CORRUPT), "
                        "DatanodeInfoWithStorage[b:1,...](DECOMMISSIONED)]\n" TOTALS(7, 1, 1)),
        COLUMNS ",disk,state\nblk_1,7,a:1,/f,0,DS-1,live\nblk_1,7,a:2,/f,0,DS-2,in-maintenance\n"
                "blk_1,7,[2001:db8::1]:1,/f,0,DS-3,corrupt\nblk_1,7,b:1,/f,0,,decommissioned\n"
                ",,b:1,,,,decommissioned\n",
        NULL);
}

TEST(a_path_may_hold_anything)
{
    static const char *const paths[] = {"/a b, c: d",      "/x 5 bytes, 1 block(s):  OK",
                                        "/two\nlines",     "/blk_7_1 len=3",
                                        "/a <dir> /b",     "/[x] 2020 /y",
                                        "/Total files: 9", "/Status: HEALTHY"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const struct reading *reading = read_changed("/d/f", paths[i]);
        REQUIRE(reading->done && reading->catalog.file_names.count == 1);
        assert_string_equal(names_get(&reading->catalog.file_names, 0), paths[i]);
        assert_string_equal(reading->warnings, "");
    }
}

TEST(missing_and_corrupt_blocks_have_no_readable_replica)
{
    assert_gives(
        read_text(START "/f 9 bytes, 3 block(s): \n"
                        "/f: CORRUPT blockpool BP-7 block blk_2\n"
                        " MISSING 1 blocks of total size 3 B\n"
                        "0. " POOL "blk_1_1 len=3 MISSING!\n"
                        "1. " POOL "blk_2_1 len=3 Live_repl=0 [a:1]\n"
                        "2. " POOL "blk_3_1 len=3 Live_repl=1 [a:1]\n" TOTALS(9, 1, 3)),
        COLUMNS ",state\nblk_1,3,,/f,0,\nblk_2,3,a:1,/f,3,corrupt\nblk_3,3,a:1,/f,6,live\n", NULL);
    assert_gives(read_changed("Live_repl=2", "Live_repl=1"), ROWS, "-replicaDetails");
}

TEST(open_blocks_are_marked)
{
    static const char rows[] = COLUMNS ",state\nblk_1,4,a:1,/f,0,open\n";
    assert_gives(read_text(START "/f 4 bytes, 1 block(s), OPENFORWRITE:  OK\n\n"
                                 "Under Construction Block:\n"
                                 "0. " POOL
                                 "blk_1_1 len=4 Expected_repl=1  [a:1]\n" TOTALS(4, 1, 1)),
                 rows, NULL);
    assert_gives(read_text(START "/f 4 bytes, 1 block(s), OPENFORWRITE:  OK\n"
                                 "0. " POOL
                                 "blk_1_1{blockUCState=UNDER_CONSTRUCTION, primaryNodeIndex=-1, "
                                 "replicas=[ReplicaUnderConstruction[[DISK]DS-1:NORMAL|RBW]]} "
                                 "len=4 repl=1 [a:1]\n" TOTALS(4, 1, 1)),
                 rows, NULL);
    assert_gives(read_text(REPORT " Total symlinks:\t\t0 (Files currently being written: 3)\n"),
                 ROWS, "left out 3 files open for writing");
}

#define CODED                                                                                      \
    START "/f 2621440 bytes, erasure-coded: policy=RS-LEGACY-3-2-1024k, 1 block(s):  OK\n0. " POOL \
          "blk_-32_1 len=2621440 "

TEST(a_coded_group_lists_parts_not_copies)
{
    const struct reading *reading =
        read_text(CODED "Live_repl=3  [blk_-28:/r/a:1, blk_-32:/r/b:1, blk_-30:/r/c:1]\n" TOTALS(
            0, 0, 0) "Erasure Coded Block Groups:\n Total size:\t2621440 B\n"
                     " Total files:\t1\n Total block groups (validated):\t1\n");
    const struct catalog *catalog = &reading->catalog;
    REQUIRE(reading->done && catalog->replica_count == 3);
    assert_string_equal(reading->warnings, "");
    static const unsigned parts[] = {4, 0, 2}, kibibytes[] = {1024, 1024, 512};
    for (unsigned i = 0; i < 3; i++) {
        assert_int_equal(catalog->replicas[i].part, parts[i]);
        assert_int_equal(catalog_part_bytes(catalog, catalog->blocks, parts[i]),
                         kibibytes[i] << 10);
    }
    assert_false(catalog_block_is_missing(catalog, catalog->blocks));
    catalog = &read_text(CODED "Live_repl=2  [blk_-32:a:1, blk_-32:b:1, blk_-31:c:1]\n")->catalog;
    REQUIRE(catalog->replica_count == 3);
    assert_true(catalog_block_is_missing(catalog, catalog->blocks));
    assert_refused(read_text(CODED "Live_repl=1  [blk_-27:a:1]\n"),
                   ":3: block blk_-32 lists a part");
}

TEST(pastes_read_like_the_report)
{
    static const char *const changes[][2] = {
        {"\n", "\n"},
        {"\n", "  \r\n    "},
        {"\n", "\n> > "},
        {"\n", "\n\n"},
        {"\n", " "},
        {"\n", "\n12. "},
        {"\n", "\nnamenode  | "},
        {"]\n", "]<br>\n"},
        {"\t", "\u00a0 "},
        {"OK\n", "OK "},
        {"OK\n", "\nOK\n"},
        {"\n0. ", "\n"},
        {" len", "\nlen"},
        {" Live", "\n   Live"},
        {"  [", "\n["},
        {", /r2", ",\n/r2"},
        {":9866", ":98\n66"},
        {"replicated: ", "replicated:\n"},
        {"replication", "repli\ncation"},
        {" 30 bytes", "\n30 bytes"},
        {"blk_", "\033[01;31m\033[Kblk_\033[m\033[K"},
        {"FSCK", "$ hdfs fsck / -files\n/opt/hadoop/env.sh: line 5: warning\nWARN util: no native "
                 "library\nFSCK"},
    };
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        assert_gives(read_changed(changes[i][0], changes[i][1]), ROWS, NULL);
}

/* Whatever is read from a report that was cut anywhere is right, and comes with a warning. */
TEST(a_cut_report_is_never_misread)
{
    size_t first = (size_t)(strstr(REPORT, "\n1. ") - REPORT), second = first + strlen("\n" SECOND);
    size_t totals = (size_t)(strstr(REPORT, " (avg.") - REPORT);
    for (size_t size = 1; size <= totals; size++) {
        const struct reading *reading = read_bytes(REPORT, size);
        if (size < first)
            assert_refused(reading, "hdfs fsck PATH -files -blocks -locations");
        else
            assert_gives(reading, size < second ? FIRST_ROWS : ROWS, "cut short");
    }
}

TEST(disagreement_with_the_summary_is_a_warning)
{
    assert_gives(read_changed(SECOND, "..."), FIRST_ROWS, "lists 1 blocks, and the summary says 2");
    assert_gives(read_changed("files:\t1", "files:\t4"), ROWS, "the summary says 4");
    assert_gives(read_changed("size:\t30", "size:\t31"), ROWS, "the summary says 31");
    assert_gives(read_changed("30 bytes", "35 bytes"), ROWS,
                 ":3: 1 file whose blocks do not add up");
    assert_gives(read_changed("[/r2/10.0.0.2:9866]", "[/r2/10.0"), FIRST_ROWS,
                 ":5: 1 block line cut");
    assert_gives(read_text(REPORT "Fsck on path '/' FAILED"), ROWS, "FAILED");
    assert_gives(read_text(FIRST "\n"),
                 "block,bytes,node,rack\nblk_1,20,10.0.0.1:9866,/r1\nblk_1,20,10.0.0.2:9866,/r2\n",
                 "no file line");
}

TEST(a_block_counts_once_in_its_pool)
{
    assert_gives(read_text(REPORT REPORT), ROWS, "listed again");
    assert_gives(read_text(REPORT START
                           "/g 5 bytes, 1 block(s):  OK\n"
                           "0. BP-8:blk_1_1 len=5 repl=1 [10.0.0.1:9866]\n" TOTALS(5, 1, 1)),
                 ROWS "BP-8:blk_1,5,10.0.0.1:9866,/g,0,/r1\n", NULL);
    assert_refused(read_changed("blk_2_", "blk_1_"), ":5: block blk_1 has two sizes, 20 and 10");
    assert_refused(read_changed("[/r2/", "[/r3/"), ":5: node 10.0.0.2:9866 is in two racks");
}

TEST(a_report_with_no_layout_is_refused_with_its_cause)
{
    static const char *const cases[][2] = {
        {START FILE_LINE "\n0. " POOL "blk_1_1 len=30 repl=2\n" TOTALS(30, 1, 1),
         "without -locations or -racks"},
        {START FILE_LINE "\n" TOTALS(30, 1, 2), "without -blocks"},
        {START "...." TOTALS(30, 4, 2), "without -files"},
        {START "../f 4 bytes, 1 block(s), OPENFORWRITE: ." TOTALS(30, 4, 2), "without -files"},
        {START "/d <dir>\n" TOTALS(0, 0, 0), "no files under that path"},
        {START TOTALS(0, 0, 0) "(Files currently being written: 1)\n", "-openforwrite"},
        {START "Operation category READ is not supported in state standby\n", "standby NameNode"},
        {START "Permission denied: user=u\n\nFsck on path '/' FAILED", "Permission denied: user=u"},
        {START "\n\nPath '/x' does not exist", "does not exist"},
        {START "Block Id: blk_1\nBlock belongs to: /f\n", "-blockId"},
        {"The filesystem under path '/' has 0 CORRUPT files\n", "-list-corruptfileblocks"},
        {"Rack: /r1\n   10.0.0.1:9866 (a)\n", "--topology"},
        {"Dear all,\nthe job is slow.\n", "this is no layout"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(read_text(cases[i][0]), cases[i][1]);
        assert_refused(read_text(cases[i][0]), " -files -blocks -locations");
    }
}

static const struct reading *read_block_on(unsigned nodes)
{
    struct text text = {0};
    for (unsigned block = 0; block < 2; block++) {
        text_append(&text,
                    span_of(block ? "]\n1. blk_2 len=1 repl=1 [" : "0. blk_1 len=1 repl=1 ["));
        for (unsigned node = 0; node < nodes; node++) {
            char *place = text_format("%sn%u:1", node ? ", " : "", node);
            text_append(&text, span_of(place));
            free(place);
        }
    }
    text_append(&text, span_of("]\n"));
    const struct reading *reading = read_text(text.bytes);
    free(text.bytes);
    return reading;
}

TEST(many_places_keep_their_nodes)
{
    const struct catalog *catalog = &read_block_on(4096)->catalog;
    REQUIRE(catalog->replica_count == 2 * 4096);
    for (uint32_t i = 0; i < catalog->replica_count; i++)
        assert_int_equal(catalog->replicas[i].node, i % 4096);
    assert_refused(read_block_on(4097), ":1: the block has more than 4096 replicas");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hadoop_1_has_signed_ids_and_no_pool),
        cmocka_unit_test(storages_details_and_domains_are_taken_apart),
        cmocka_unit_test(a_path_may_hold_anything),
        cmocka_unit_test(missing_and_corrupt_blocks_have_no_readable_replica),
        cmocka_unit_test(open_blocks_are_marked),
        cmocka_unit_test(a_coded_group_lists_parts_not_copies),
        cmocka_unit_test(pastes_read_like_the_report),
        cmocka_unit_test(a_cut_report_is_never_misread),
        cmocka_unit_test(disagreement_with_the_summary_is_a_warning),
        cmocka_unit_test(a_block_counts_once_in_its_pool),
        cmocka_unit_test(a_report_with_no_layout_is_refused_with_its_cause),
        cmocka_unit_test(many_places_keep_their_nodes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
