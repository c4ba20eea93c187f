#include "input/trace/tasks_csv.h"
#include "reading.h"

static const char files[] = "block,bytes,node,file,offset\n"
                            "blk_12,1,n,/d/a,1\nblk_11,1,n,/d/a,0\nblk_-13,1,,/d/b c,0\n"
                            "blk_14,1,n,/d/50%20,0\n,,,/d/empty,\n";
static const char machines[] = "block,bytes,node,alias,state\n"
                               ",,10.0.0.1:9866,a.example.com,\n,,10.0.0.2:1004,b.example.com,\n"
                               ",,10.0.0.3:9866,c,dead\n,,10.0.0.3:9867,c,\n,,10.0.0.3:9868,c,\n"
                               ",,10.0.0.4:9866,gone,dead\n,,x.east:9866,,\n,,x.west:9866,,\n"
                               "b,1,10.0.0.1:9866,,\n";

typedef bool describe(const char *path, struct catalog *catalog, FILE *out, struct error *error);

/* Each task as NAME[@JOB][ cCOMPUTE][ aARRIVAL]:BLOCKS; */
static bool describe_tasks(const char *path, struct catalog *catalog, FILE *out,
                           struct error *error)
{
    struct task_list list = {0};
    bool done = read_tasks(path, catalog, &list, error);
    for (uint32_t i = 0; done && i < list.task_names.count; i++) {
        fputs(names_get(&list.task_names, i), out);
        if (list.job_names.count)
            fprintf(out, "@%s", names_get(&list.job_names, list.tasks[i].job));
        if (!isnan(list.tasks[i].compute))
            fprintf(out, " c%g", list.tasks[i].compute);
        if (list.tasks[i].arrival != 0)
            fprintf(out, " a%g", list.tasks[i].arrival);
        fputc(':', out);
        for (uint32_t at = list.input_start[i]; at < list.input_start[i + 1]; at++)
            fprintf(out, " %s", names_get(&catalog->block_names, list.input_block[at]));
        fputc(';', out);
    }
    task_list_free(&list);
    return done;
}

/* Each host as NODE[+NODE...][ xSLOTS][ sSPEED]; */
static bool describe_workers(const char *path, struct catalog *catalog, FILE *out,
                             struct error *error)
{
    struct host_list host_list = {0};
    bool done = read_workers(path, catalog, &host_list, error);
    for (uint32_t i = 0; done && i < host_list.host_count; i++) {
        struct host host = host_list.hosts[i];
        assert_int_equal(host_list.host_node[host.node], host.node);
        fputs(names_get(&catalog->node_names, host.node), out);
        for (uint32_t node = 0; node < catalog->node_names.count; node++)
            if (node != host.node && host_list.host_node[node] == host.node)
                fprintf(out, "+%s", names_get(&catalog->node_names, node));
        if (host.slots != BERTH_NONE)
            fprintf(out, " x%u", host.slots);
        if (!isnan(host.speed))
            fprintf(out, " s%g", host.speed);
        fputc(';', out);
    }
    host_list_free(&host_list);
    return done;
}

static const struct reading *read_against(const char *layout, describe *read, const char *text)
{
    static struct reading last;
    catalog_free(&last.catalog);
    free(last.csv);
    REQUIRE(read_layout(scratch_file(layout, strlen(layout)), NULL, &last.catalog, &last.error));
    size_t size;
    FILE *out = open_memstream(&last.csv, &size);
    REQUIRE(out);
    struct listener listener = listen_for_warnings();
    last.done = read(scratch_file(text, strlen(text)), &last.catalog, out, &last.error);
    take_warnings(listener, last.warnings, sizeof last.warnings);
    if (!last.done)
        fputs(last.error.text, out);
    fclose(out);
    return &last;
}

static const struct reading *tasks(const char *text)
{
    return read_against(files, describe_tasks, text);
}

static const struct reading *workers(const char *text)
{
    return read_against(machines, describe_workers, text);
}

TEST(rows_of_a_task_may_be_apart)
{
    assert_gives(tasks("task,block\nt,blk_12\nu,blk_12\nt,blk_11\nt,blk_12\n"),
                 "t: blk_12 blk_11;u: blk_12;", NULL);
}

TEST(blocks_are_found_as_pasted)
{
    assert_gives(tasks("block,task\n11,a\nblk_11_1001,b\nBP-1-10.0.0.1-17:blk_11_1001,c\n"
                       "-13_7,d\nblk_14_9.meta,e\n"),
                 "a: blk_11;b: blk_11;c: blk_11;d: blk_-13;e: blk_14;", NULL);
    const char *other = "block,bytes,node\n7,1,n\nblk_8_100,1,n\nblk_9,1,n\nBP-2:blk_9,1,n\n";
    assert_gives(
        read_against(other, describe_tasks, "task,block\nt,blk_7\nt,8\nt,BP-2:blk_9_5\nt,blk_9\n"),
        "t: 7 blk_8_100 BP-2:blk_9 blk_9;", NULL);
    assert_refused(read_against(other, describe_tasks, "task,block\nt,9\n"), "could be several");
}

TEST(a_file_is_its_blocks_by_offset)
{
    assert_gives(tasks("task,file\na,/d/a\nb,hdfs://nn:8020/d/b%20c\nc,hdfs:///d//b c\n"
                       "d,hdfs:/d/50%20\ne,/d/empty\n"),
                 "a: blk_11 blk_12;b: blk_-13;c: blk_-13;d: blk_14;e:;", NULL);
    assert_gives(tasks("task,file,block\na,/d/a,12\nb,,12\nb,/d/a,\n"),
                 "a: blk_12;b: blk_12 blk_11;", NULL);
}

TEST(a_time_holds_for_the_whole_task)
{
    assert_gives(tasks("task,block,compute,arrival\nt,11,,2min\nt,12,70ms,120\nt,,0.07,\nu,11,,\n"),
                 "t c0.07 a120: blk_11 blk_12;u: blk_11;", NULL);
    assert_gives(tasks("task;block;compute\nt;11;0,5 s\nu;11;1E-3\n"),
                 "t c0.5: blk_11;u c0.001: blk_11;", NULL);
    assert_refused(tasks("task,block,compute\nt,11,1\nu,11,3\nt,12,2\n"),
                   ":4: task t has two values of 'compute', 1 s and 2 s");
    assert_refused(tasks("task,block,arrival\nt,11,0\nt,12,2\n"), "two values of 'arrival'");
    assert_refused(tasks("task,block,compute\nt,11,-1\n"), ":2: 'compute' is '-1'");
    assert_refused(tasks("task,block,compute\nt,11,5m\n"), "like 10ms or 2min");
    assert_refused(tasks("task,block,compute\nt,11,1e13\n"), "at most");
}

TEST(one_name_in_two_jobs_is_two_tasks)
{
    assert_gives(tasks("job,task,block\nj,t,11\nk,t,12\n,u,11\nk,u,12\n,j/t,14\n"),
                 "j/t~2@j: blk_11;k/t@k: blk_12;u@k: blk_11 blk_12;j/t@: blk_14;", NULL);
    assert_refused(tasks("job,task,block\nj,t,11\n,t,14\nk,t,12\n"),
                   ":3: several jobs have a task t");
}

TEST(bad_tasks_are_named)
{
    assert_refused(tasks("task,block\nt,11\nu,blk_99\n"),
                   ":3: task u reads block blk_99, which is not in the layout");
    assert_refused(tasks("task,file\nt,/d\n"), ":2: task t reads file /d, which is not in");
    assert_refused(read_against(machines, describe_tasks, "task,file\nt,/d\n"), "names no files");
    assert_refused(tasks("task,block\nt,\n"), ":2: task t reads nothing");
    assert_refused(tasks("task,block\n,11\n"), ":2: 'task' is empty");
    assert_refused(tasks("task,input\nt,11\n"), "task,block or task,file");
    assert_refused(tasks("task,block\n"), "no rows");
}

TEST(every_form_gives_the_same_workers)
{
    const char *forms[] = {
        "node,slots\n10.0.0.1,2\nB,1\n",
        "# node\na slots=2 max_slots=8 # big\n\nme@b.example.com\tmax-slots = 1\ngone slots=0\n",
        "# node, slots\nA.example.com:2 binding=user:0,1\n10.0.0.2:1\n",
        "a\nb\n10.0.0.1:9866\n",
        "node\na\na\nb\n",
        "a\n# node\na\nb\n",
        "# node,slots\na,2\nb,1\n",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        assert_gives(workers(forms[i]), "10.0.0.1:9866 x2;10.0.0.2:1004 x1;", NULL);
    assert_gives(workers("a:9866\nb:1004\n"), "10.0.0.1:9866;10.0.0.2:1004;", NULL);
    assert_gives(workers("speed;node;slots\n0,5;a;\n;b;3\n"),
                 "10.0.0.1:9866 s0.5;10.0.0.2:1004 x3;", NULL);
}

TEST(a_host_is_local_to_all_its_datanodes)
{
    assert_gives(workers("c\n"), "10.0.0.3:9867+10.0.0.3:9866+10.0.0.3:9868;", NULL);
    assert_gives(workers("c:9868\nc:9867\n"), "10.0.0.3:9868;10.0.0.3:9867;", NULL);
    assert_refused(workers("x\n"), ":1: x could be x.east:9866 or x.west:9866");
}

TEST(unmatched_and_dead_hosts_are_told)
{
    const struct reading *result = workers("a\np1\np2:2\nP1\np3\np4\n");
    assert_gives(result, "10.0.0.1:9866 x1;p1 x2;p2 x2;p3 x1;p4 x1;",
                 "4 of 5 worker hosts matched no node (p1, p2, p3, ...)");
    assert_says(result->warnings, "--topology");
    assert_gives(workers("node,slots\na,2\nTotal,2\n"), "10.0.0.1:9866 x2;",
                 ":3: the row is a total");
    assert_gives(workers("a\ngone\n"), "10.0.0.1:9866;", "1 dead node are left out (gone)");
    assert_refused(workers("gone\n"), "every worker is on a dead node (gone)");
}

TEST(bad_workers_are_named)
{
    assert_refused(workers("# none\n"), "there are no workers");
    assert_refused(workers("node,slots\na,0\n"), "there are no workers");
    assert_refused(workers("a\nb slots=two\n"), ":2: 'two' is no number of slots");
    assert_refused(workers("a slots=65535\na\n"), "more than 65535 slots");
    assert_refused(workers("a 4\n"), "HOST slots=N");
    assert_refused(workers("name,slots\na,4\n"), "the header node,slots");
    assert_refused(workers("n[1-4]\n"), "range of hosts");
    assert_refused(workers("node,speed\na,0\n"), ":2: a has speed 0");
    assert_refused(workers("node,speed\na,1\n10.0.0.1,2\n"), ":3: 10.0.0.1 has two speeds");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_of_a_task_may_be_apart),
        cmocka_unit_test(blocks_are_found_as_pasted),
        cmocka_unit_test(a_file_is_its_blocks_by_offset),
        cmocka_unit_test(a_time_holds_for_the_whole_task),
        cmocka_unit_test(one_name_in_two_jobs_is_two_tasks),
        cmocka_unit_test(bad_tasks_are_named),
        cmocka_unit_test(every_form_gives_the_same_workers),
        cmocka_unit_test(a_host_is_local_to_all_its_datanodes),
        cmocka_unit_test(unmatched_and_dead_hosts_are_told),
        cmocka_unit_test(bad_workers_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
