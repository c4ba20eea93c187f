"""--scenario and --vary, against the same settings given as flags."""

import json
import math
import statistics

from support import ROOT, Case, main, mean, rows

CLUSTER = ROOT / "data/cluster.csv"
SMALL = "simulate --policy rank,opass --runs 3"


class Scenarios(Case):
    def test_a_file_gives_what_its_flags_give(self):
        self.write(
            "s.yaml",
            "# a study\nnodes: 6\ninputs: [3MB, 2MB]\npolicy:\n  - rank\n  - delay\n"
            "nic: 1Gb/s\nfail: [node1@10ms]\njson: yes\ntimings: false\n",
        )
        flags = "--nodes 6 --inputs 3MB,2MB --policy rank,delay --nic 1Gb/s --fail node1@10ms"
        done = self.call("simulate --scenario s.yaml")
        self.assertEqual((done.stdout, done.stderr), (self.out(f"simulate {flags} --json"), ""))

    def test_flags_override_it_wherever_they_stand(self):
        self.write("s.yaml", "nodes: 6\npolicy: [rank, delay]\nvary:\n  seed: [1, 2]\n")
        flags = "--nodes 4 --policy opass --seed 7"
        for line in [f"{flags} --scenario s.yaml", f"--scenario s.yaml {flags}"]:
            self.assertEqual(self.out(f"simulate {line}"), self.out(f"simulate {flags}"))
        self.assertEqual(
            self.out("simulate --scenario s.yaml --vary nodes=3,4 --vary seed=5"),
            self.out("simulate --policy rank,delay --vary nodes=3,4 --vary seed=5"),
        )

    def test_every_command_takes_one_with_paths_beside_it(self):
        (self.dir / "in").mkdir()
        self.write("in/l.csv", self.out("generate --nodes 4"))
        self.write("in/p.csv", self.out("plan in/l.csv"))
        for command, text, flags in [
            ("generate", "nodes: 5", "--nodes 5"),
            ("inspect", "layout: l.csv\ndisks: 2", "in/l.csv --disks 2"),
            ("plan", "layout: l.csv\npolicy: rank", "in/l.csv --policy rank"),
            ("replay", "plan: p.csv\nhardware: nvme", "in/p.csv --hardware nvme"),
            ("simulate", "layout: l.csv", "in/l.csv"),
        ]:
            self.write("in/s.yaml", text + "\noutput: out.txt")
            self.out(command, "--scenario", "in/s.yaml")
            self.assertEqual(self.read("in/out.txt"), self.out(f"{command} {flags}"))
        self.write("in/s.yaml", "layout: l.csv")
        self.assertEqual(
            self.out("inspect --scenario in/s.yaml", CLUSTER), self.out("inspect", CLUSTER)
        )

    def test_the_settings_in_json_read_back(self):
        self.write("l.csv", "block,bytes,node,file\na,9,x,/a\nb,9,y,/b\nb,9,x,/b\nc,9,y,/c\n")
        for layout, flags in [
            ("", "--nodes 5 --skew 2 --compute uniform:1s:2s --seed 18446744073709551615"),
            ("", "--nodes 5 --inputs 1MB,2MB --hardware marmot --latency 0.01ms --storage shared"),
            ("l.csv", "--path /a --path /b --remove-nodes y --re-replicate --add-nodes 1"),
        ]:
            first = self.json(f"simulate {layout} {flags}")
            self.write("s.json", json.dumps(first["results"][0]["settings"], indent="\t"))
            self.assertEqual(self.json(f"simulate {layout} --scenario s.json"), first)

    def test_it_reads_as_people_save_it(self):
        text = "---\nnodes: 4\nvary:\n  seed: [1, 2]\n---\n"
        expected = self.out("simulate --scenario -", stdin=text)
        for saved in [
            text.replace("\n", "\r\n").encode("utf-8-sig"),
            text.encode("utf-16"),
            text.replace(" ", "\xa0").encode(),
        ]:
            (self.dir / "s.yaml").write_bytes(saved)
            self.assertEqual(self.out("simulate --scenario s.yaml"), expected)

    def test_those_that_ship_run(self):
        # The paper's take long, and test_diffusion.py runs them.
        paths = ROOT.glob("data/scenarios/*.yaml")
        shipped = [path for path in paths if not path.read_text().startswith("# Raicu")]
        self.assertTrue(shipped)
        for path in shipped:
            self.assertRegex(self.out("simulate --runs 1 --scenario", path), "^A sweep of|^Choose")

    def test_mistakes_are_named_with_their_line(self):
        for text, cause in [
            ("replcas: 2", '2: simulate has no setting "replcas"; did you mean replicas?'),
            ("block_size: 1", '2: simulate has no setting "block_size"; did you mean block-size?'),
            ("vary:\n  nods: [1]", '3: simulate has no setting "nods"; did you mean nodes?'),
            ("seed: 2", "2: seed is already given on line 1"),
            ("vary:\n  nic: 1\n  nic: 2", "4: nic is already given on line 3"),
            ("vary: {}\nvary: {}", "3: vary is already given on line 2"),
            ("vary:\n  seed: [1, 2]", "3: seed is varied here and given at s.yaml:1"),
            ("vary: [nodes]", "2: vary is not a mapping"),
            ("vary:\n  nodes: [4, many]", '3: nodes cannot be "many"'),
            ("vary:\n  nodes: 9..4", "3: nodes cannot vary over"),
            ("vary:\n  nodes: []", "3: the list for nodes is empty"),
            ("nodes: [1, 2]", "2: nodes takes one value and not a list"),
            ("hardware:\n  disk: 1", "3: hardware has a mapping inside it"),
            ("nodes: " + "[" * 100000, "2: nodes has a list inside it"),
            ("nodes:\nracks: 1", "2: nodes lacks a value"),
            ("nodes: null", "2: nodes cannot be null"),
            ("nodes: 1.5", '2: nodes cannot be "1.5"'),
            ("disk: 200", '2: disk cannot be "200"; give a rate with its unit'),
            ("json: maybe", '2: json cannot be "maybe"'),
            ("policy: [rank, best]", '2: there is no policy "best"'),
            ("scenario: s.yaml", "2: one scenario cannot name another"),
            ('path: "a\\0"', "2: the text has a zero byte"),
            ("path: *logs", "2: *logs is an alias"),
            ("path: 'open\nnodes: 4", "2: this is not YAML"),
            ("vary:\n\tnodes: 4", "3: this is not YAML"),
            ("---\nnodes: 4", "3: a second document"),
        ]:
            self.write("s.yaml", f"seed: 1\n{text}\n")
            self.refuses(1, f"s.yaml:{cause}", "simulate --scenario s.yaml")
        self.refuses(1, "absent.yaml", "simulate --scenario absent.yaml")

    def test_one_file_serves_simulate_plan_and_replay(self):
        self.out("generate --nodes 4 -o l.csv")
        study = "layout: l.csv\nhardware: marmot\npolicy: [rank, opass]\nruns: 1\n"
        self.write("s.yaml", study)
        simulated = self.results("simulate --scenario s.yaml")["rank"]
        self.write("s.yaml", study + "vary:\n  nic: [1Gb/s, 2Gb/s]\n")
        self.refuses(1, "policy takes one value", "plan --scenario s.yaml")
        planned = self.call("plan --scenario s.yaml --policy rank -o p.csv")
        self.assertIn("leaves out what is for simulate: runs, the sweep of nic", planned.stderr)
        replayed = self.results("replay p.csv --scenario s.yaml")["plan"]
        self.assertEqual(replayed["makespan_seconds"], simulated["makespan_seconds"])
        self.write("s.yaml", study + "disck: 1MB/s\n")
        self.refuses(1, 's.yaml:5: inspect has no setting "disck"', "inspect --scenario s.yaml")


class Sweeps(Case):
    def assert_points_are_single_runs(self, line, *varied):
        results = self.json(line, *(f"--vary={text}" for text in varied))["results"]
        for result in results:
            point = result.pop("point")
            words = [f"--{name}={value}" for name, value in point.items() if value != "default"]
            self.assertEqual(result, self.results(line, *words)[result["policy"]])
        return results

    def test_each_point_is_settled_anew(self):
        results = self.assert_points_are_single_runs(SMALL, "nodes=2,5", "hardware=hdd,marmot")
        self.assertEqual(
            [(r["settings"]["blocks"], r["settings"]["disks"], r["policy"]) for r in results],
            [(b, d, p) for b in [20, 50] for d in [4, 1] for p in ["rank", "opass"]],
        )

    def test_any_kind_of_setting_can_be_varied(self):
        for text in [
            "runs=1,2",
            "compute=0,uniform:1s:2s",
            "inputs=1MB,2MB;3MB",
            "placement=hdfs,skewed",
            "fail=default;node1@1s,node2@2s",
        ]:
            line = "simulate --nodes 5 --policy rank,delay"
            self.assertEqual(len(self.assert_points_are_single_runs(line, text)), 4)
        self.write("l.csv", "block,bytes,node,file\na,9,x,/a\nb,99,y,/b\n")
        self.assert_points_are_single_runs(f"{SMALL} l.csv", "disks=1,2", "path=/a,/b", "seed=1,2")
        both = self.json(f"{SMALL} --vary", f"layout=l.csv,{CLUSTER}")["results"]
        self.assertEqual(mean(both[0], "max_served_bytes"), 99)
        self.assertEqual(both[2]["first_run"], self.results(SMALL, CLUSTER)["rank"]["first_run"])

    def test_ranges(self):
        for text, values in [
            ("nodes=2..5", "2 3 4 5"),
            ("nodes=2..9:3,20", "2 5 8 20"),
            ("nodes=1..5:x1.3", "1 2 3 4 5"),
            ("block-size=256MiB..1GiB:x2", "256MiB 512MiB 1024MiB"),
            ("nic=10Gb/s..20Gb/s:625MB/s", "10Gb/s 15Gb/s 20Gb/s"),
            ("size-spread=0..0.3:0.1", "0 0.1 0.2 0.3"),
            ("latency=1us..1ms:x10", "1us 10us 100us 1000us"),
            ("compute=0..1s:500ms", "0s 0.5s 1s"),
        ]:
            results = self.json("simulate --blocks 4 --policy rank --runs 1 --vary", text)[
                "results"
            ]
            self.assertEqual([r["point"][text.split("=")[0]] for r in results], values.split())

    def test_bad_sweeps_are_refused(self):
        for flags, cause in [
            ("nodes", "gives no values"),
            ("nods=1", "did you mean nodes?"),
            ("threads=1,2", "no result depends on threads"),
            ("policy=rank,opass", "every point compares all the policies"),
            ("nodes=4,,5", "is empty"),
            ("nodes=4,3..5", "the value 4 twice"),
            ("nodes=4 --vary nodes=5", "names nodes twice"),
            ("nodes=4 --nodes 5", "both given and varied"),
            ("nodes=1..4:0", "a step above 0"),
            ("nodes=0..4:x2", "start above 0"),
            ("latency=1s..4s", "add a step"),
            ("latency=1e-3e-999..2s:1s", "write a range"),
            ("block-size=1..4MB:1MB", "a unit of one kind"),
            ("seed=1..1e14", "more than 10,000 points"),
            ("seed=1..101 --vary nodes=1..100", "more than 10,000 points"),
            ("seed=1,2 --runs 600000", "over the limit of 1,000,000"),
            ("seed=1,2 --timeline t.json", "not a sweep"),
            ("seed=1..13 --vary nodes=1..13 --plot p.svg", "13 panels"),
        ]:
            self.refuses(2, cause, f"simulate --vary {flags}")
        self.refuses(2, "write a range", "simulate --vary", "latency=1 2..3 2:1 2")

    def test_all_points_are_checked_before_any_runs(self):
        line = "simulate --record runs --vary nodes=8,2"
        self.refuses(2, "at nodes=2: 3 replicas", f"{line} --replicas 3")
        self.refuses(1, "at nodes=2: --fail", f"{line} --fail node5@1s")
        self.assertFalse((self.dir / "runs").exists())

    def test_differences_are_paired(self):
        """Run k's time follows from the means of the first k and k - 1 runs."""
        sums = {"rank": [0], "opass": [0]}
        for result in self.json("simulate --nodes 8 --policy rank,opass --vary runs=1..5")[
            "results"
        ]:
            sums[result["policy"]].append(mean(result, "makespan_seconds") * result["runs"])
        totals = [b - a for a, b in zip(sums["rank"], sums["opass"])]
        gaps = [b - a for a, b in zip(totals, totals[1:])]
        margin = 2.7764451051977987 * statistics.stdev(gaps) / math.sqrt(5)
        line = "simulate --nodes 8 --policy rank,opass --runs 5"
        (found,) = self.results(line)["opass"]["differences"]
        self.assertEqual(found["against"], "rank")
        self.assertClose(found["makespan_seconds"]["low"], statistics.mean(gaps) - margin)
        self.assertClose(found["makespan_seconds"]["high"], statistics.mean(gaps) + margin)
        for flags in ["", "--vary seed=1"]:
            self.assertIn(f"+/- {margin:#.3g} s", self.out(f"{line} {flags}"))
            row = rows(self.out(f"{line} {flags} --csv"))[1]
            self.assertClose(float(row["seconds_against_first"]), statistics.mean(gaps))

    def test_csv_has_a_column_for_what_only_some_points_state(self):
        table = rows(self.out(f"{SMALL} --nodes 4 --vary placement=hdfs,skewed --csv"))
        self.assertEqual([row["skew"] for row in table], ["", "", "1", "1"])

    def test_arriving_jobs_are_judged_by_their_mean_time(self):
        self.write("l.csv", "block,bytes,node\na,200000000,x\n")
        self.write("t.csv", "task,block,job,arrival\ns,a,j,0\nt,a,k,100\n")
        line = "simulate l.csv --tasks t.csv --hardware ideal --policy rank --vary compute=0,2s"
        self.assertRegex(self.prose(line), r"mean job .* 0 rank 1.00 s .* 2s rank 3.00 s")

    def test_the_plot_shows_time_against_the_setting(self):
        for varied, words in [
            ("nic=1Gb/s,250MB/s,4Gb/s --vary disks=1,2", ["nic (Gb/s)", "disks 2"]),
            ("hardware=hdd,nvme", ["nvme"]),
            ("seed=1", ["seed"]),
        ]:
            self.out(f"{SMALL} --nodes 4 --plot p.svg --vary {varied}")
            for word in [*words, "lower bound", "opass", "job time (s)"]:
                self.assertIn(word, self.read("p.svg"))
            self.assertNotIn("scale(0.00)", self.read("p.svg"))


if __name__ == "__main__":
    main()
