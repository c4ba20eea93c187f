"""A user's own policy, built with the compiler in $CC as a user would build it."""

import os
import shlex
import subprocess

from support import ROOT, Case, layout, main, mean, rows

SMALL = "simulate --nodes 8 --hardware ideal --runs 4 --policy"
EXAMPLE = (ROOT / "examples/dispatcher.c").read_text()
LONG_LIVED = (ROOT / "examples/policy.c").read_text()
BUILT_IN = """#include <berth/delay.h>
berth_status berth_policy_open(berth_dispatcher *d, const berth_layout *l, const berth_tasks *t,
                               const berth_workers *w, const berth_dispatch_options *o)
{ return berth_delay_open(d, l, t, w, o); }
"""
# Its state counts the tasks given, the tasks finished, and all the tasks.
BARE = """#include <stdlib.h>
#include <berth/dispatch.h>
static berth_answer ask(void *state, uint32_t worker, double now)
{ uint32_t *n = state; ANSWER; }
static void submit(void *state, uint32_t task, double now) {}
static void fail(void *state, uint32_t task, uint32_t worker, double now) {}
static void finish(void *state, uint32_t task, uint32_t worker, double now)
{ ((uint32_t *)state)[1]++; }
berth_status berth_policy_open(berth_dispatcher *d, const berth_layout *l, const berth_tasks *t,
                               const berth_workers *w, const berth_dispatch_options *o)
{
    uint32_t *n = calloc(3, sizeof *n);
    n[2] = t->count;
    *d = (berth_dispatcher){n, ask, submit, finish, fail, NULL, free};
    AFTER;
    return BERTH_OK;
}
"""


class OwnPolicy(Case):
    def build(self, source: str, *flags: str) -> str:
        self.write("mine.c", source)
        compiler = shlex.split(os.environ.get("CC", "cc"))
        options = ["-shared", "-fPIC", "-I", str(ROOT / "include"), *flags]
        subprocess.run(
            [*compiler, *options, "mine.c", "-o", "mine.so", "-lm"], cwd=self.dir, check=True
        )
        return "./mine.so"

    def bare(self, answer: str, after: str = "") -> str:
        return self.build(BARE.replace("ANSWER", answer).replace("AFTER", after))

    def test_the_example_waits_for_a_holder_and_then_gives_up(self) -> None:
        """A read takes 0.5 s. z holds nothing: it starts at 0.25 s, and halves a's disk."""
        mine = self.build(EXAMPLE)
        self.write("l.csv", layout("a a -"))
        result = self.results("simulate l.csv --hardware ideal --policy", mine)[mine]
        self.assertClose(mean(result, "local_share"), 0.5)
        self.assertClose(mean(result, "makespan_seconds"), 1.0)
        self.assertClose(mean(result, "max_read_seconds"), 0.75)
        plan = rows(self.out("plan l.csv --hardware ideal --policy", mine))
        self.assertCountEqual([(r["block"], r["node"]) for r in plan], [("b0", "a"), ("b1", "z")])

    def test_the_example_survives_jobs_and_failures_on_any_threads(self) -> None:
        mine = self.build(EXAMPLE, "-fvisibility=hidden")
        self.write("t.tsv", "".join(f"j{i}\t{i}\t1\t{i + 1}00000000\t0\t0\n" for i in range(30)))
        command = (SMALL, f"fifo,{mine}", "t.tsv", "--fail", "node1@15.1s")
        results = self.results(*command, "--threads", 4)
        self.assertEqual(results, self.results(*command, "--threads", 1))
        self.assertGreater(mean(results[mine], "redone_tasks"), 0)
        self.assertEqual(mean(results[mine], "lost_tasks"), 0)
        self.assertGreater(mean(results[mine], "local_share"), mean(results["fifo"], "local_share"))

    def test_a_loaded_method_gives_what_the_built_in_one_does(self) -> None:
        mine = self.build(BUILT_IN)
        results = self.results(SMALL, f"delay,{mine}", "--replicas", 1, "--node-wait", "0.1s")
        for metric in "makespan_seconds", "local_share", "mean_read_seconds":
            self.assertEqual(results[mine][metric], results["delay"][metric])

    def test_a_long_lived_policy_names_disks_and_takes_parameters(self) -> None:
        """Four slots, and four reads of 0.5 s on one disk, which keeps half when it is shared."""
        mine = self.build(LONG_LIVED, "-fvisibility=hidden")
        self.write("l.csv", layout("a a a a"))
        flags = "simulate l.csv --hardware ideal --workers-per-node 4 --disk-shared 0.5 --policy"
        results = self.results(flags, f"{mine},{mine}:streams=4")
        self.assertClose(mean(results[mine], "makespan_seconds"), 2)
        self.assertClose(mean(results[f"{mine}:streams=4"], "makespan_seconds"), 4)
        self.refuses(1, "only parameter is streams=N", flags, f"{mine}:rate=1MB/s")
        self.refuses(2, "takes no parameters", flags, "delay:streams=4")

    def test_a_long_lived_policy_survives_jobs_and_failures(self) -> None:
        self.write("t.tsv", "".join(f"j{i}\t{i}\t1\t{i + 1}00000000\t0\t0\n" for i in range(30)))
        policies = f"berth,impala,affinity,{self.build(LONG_LIVED)}"
        command = (SMALL, policies, "t.tsv", "--fail", "node1@15.1s,node2@20.1s,node3@25.1s")
        results = self.results(*command, "--threads", 4)
        self.assertEqual(results, self.results(*command, "--threads", 1))
        for result in results.values():
            self.assertGreater(mean(result, "redone_tasks"), 0)

    def test_wrong_assignments(self) -> None:
        for right, wrong, cause in [
            (".node = task->node", ".node = 99", "node 99, which is absent or has no free slot"),
            (".task = task->id", ".task = 0", "task 0, which is not waiting"),
            (".job = task->job", ".job = 5", "job 5, which has not arrived"),
            ("{.replica = r,", "{.replica = 7,", "none of its 3 replicas"),
            (".next = next", ".next = NULL", "has no `next`"),
            ("task->state != WAITING", "at > 5 || task->state != WAITING", "74 tasks left"),
        ]:
            with self.subTest(wrong):
                self.refuses(1, cause, SMALL, self.build(LONG_LIVED.replace(right, wrong)))

    def test_a_read_that_is_kept_waiting(self) -> None:
        for retry_at in "now", "INFINITY", "now + 1":
            source = f"static _Thread_local berth_read_source s; s.retry_at = {retry_at}; return &s"
            mine = LONG_LIVED.replace("COMPUTING);\n    return NULL", f"COMPUTING); {source}")
            mine = self.build(mine, "-include", "math.h")
            self.refuses(1, "keeps input 1 of task", SMALL, mine, "--inputs=1MB,1MB")

    def test_idle_workers_ask_again_after_a_finish(self) -> None:
        """Task i is only for worker i, and only once task i - 1 has finished."""
        mine = self.bare(
            "return (berth_answer){n[1] == worker && *n == worker ? n[0]++ : BERTH_NONE, INFINITY}"
        )
        self.write("l.csv", layout("a b c"))
        result = self.results("simulate l.csv --hardware ideal --policy", mine)[mine]
        self.assertClose(mean(result, "makespan_seconds"), 1.5)

    def test_files_that_are_no_policy(self) -> None:
        self.refuses(1, "./none.so: No such file", SMALL, "./none.so")
        self.refuses(1, "not a file", SMALL, "./")
        self.refuses(2, "write ./mine.so", SMALL, "mine.so")
        self.refuses(1, "cc -shared", SMALL, "./" + self.write("source.c", EXAMPLE))
        self.refuses(1, "no function berth_policy_open", SMALL, self.build("int other;"))
        unlinked = "int absent(void); int f(void) { return absent(); }"
        self.refuses(1, "absent", SMALL, self.build(unlinked))

    def test_another_interface(self) -> None:
        for name, cause in ("_v3", "another version"), ("", "which dispatch interface"):
            self.refuses(
                1, cause, SMALL, self.build(f"int berth_policy_open{name}() {{return 0;}}")
            )

    def test_wrong_answers(self) -> None:
        for answer, cause in [
            ("0, INFINITY", "task 0, which is not waiting"),
            ("n[2], INFINITY", "task 80, which is out of range; give one from 0 to 79"),
            ("BERTH_NONE, INFINITY", "refuses every worker with 80 tasks left"),
            ("n[0] < 79 ? n[0]++ : BERTH_NONE, INFINITY", "with 1 task left"),
            ("BERTH_NONE, now + 1", "requests in a row"),
            ("n[0]++ ? BERTH_NONE : 0, now + 1e-13", "requests in a row"),
            ("BERTH_NONE, now", "must be later"),
            ("BERTH_NONE, NAN", "must be later"),
        ]:
            with self.subTest(answer):
                mine = self.bare(f"return (berth_answer){{{answer}}}")
                self.refuses(1, cause, SMALL, mine)

    def test_a_task_before_it_arrives(self) -> None:
        mine = self.bare("return (berth_answer){1, INFINITY}")
        self.write("l.csv", layout("a b"))
        self.write("t.csv", "task,block,arrival\nx,b0,0\ny,b1,5\n")
        self.refuses(1, "not been submitted", "plan l.csv --tasks t.csv --policy", mine)

    def test_a_dispatcher_that_is_not_filled_in(self) -> None:
        answer = "return (berth_answer){n[0]++, INFINITY}"
        for member in "ask", "submit", "fail":
            mine = self.bare(answer, f"d->{member} = NULL")
            self.refuses(1, f"without `{member}`", SMALL, mine)
        mine = self.bare(answer, "free(n); return BERTH_TOO_LARGE")
        done = self.call(SMALL, mine, "--threads", 4, status=1)
        self.assertEqual(done.stderr.count("cannot start: a count"), 1)


if __name__ == "__main__":
    main()
