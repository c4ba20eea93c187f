import re

from support import Case, main


class CommandLine(Case):
    def commands(self):
        listing = self.out("--help").split("Commands:")[1].split("\n\n")[0]
        return re.findall(r"^  ([a-z]+(?: [a-z]+)?)  ", listing, re.M)

    def test_version(self):
        self.assertRegex(self.out("--version"), r"^berth \d+\.\d+\.\d+\n$")

    def test_every_command_has_help_with_an_example(self):
        self.assertIn("simulate", self.commands())
        for command in self.commands():
            text = self.out(command, "--help")
            self.assertIn(f"berth {command}", text.split("Examples:")[1])
            self.assertEqual(text, self.out(f"help {command}"))
            self.assertLessEqual(max(map(len, text.splitlines())), 100, command)

    def test_no_command_is_bad_usage(self):
        self.assertIn("Usage", self.call("", status=2).stderr)

    def test_bad_usage_names_its_cause(self):
        self.write("a.csv", "block,bytes,node\nb,1,n\n")
        for line, cause in [
            ("simulat", "did you mean simulate?"),
            ("simulate --polcy rank", "did you mean --policy?"),
            ("simulate --lat 1s", "did you mean --latency?"),
            ("simulate -x", "no flag -x"),
            ("simulate --json=1", "takes no value"),
            ("simulate --runs", "--runs needs a value"),
            ("simulate --plot --json", "--plot needs a value"),
            ("simulate --runs 0", "from 1 to"),
            ("simulate --nodes 1.5", "whole number"),
            ("simulate --nodes 4294967297", "whole number"),
            ("simulate --seed -1", "whole number"),
            ("simulate --seed 18446744073709551616", "whole number"),
            ("simulate --disk 100", "with its unit"),
            ("simulate --disk 0MB/s", "at least"),
            ("simulate --disk unlimited", "at most"),
            ("simulate --disk-shared 0", "at least"),
            ("simulate --block-size 64XB", "such as 64MB"),
            ("simulate --compute 3s/", "after the slash"),
            ("simulate --hardware ssd", "hdd, nvme, ideal or marmot"),
            ("simulate --policy best", "no policy"),
            ("simulate --policy rank,", "none empty"),
            ("simulate --policy rank,rank", "twice"),
            ("simulate --nodes 2 --replicas 3", "do not fit on 2 nodes"),
            ("simulate --nodes 2 --racks 3", "more than the 2 nodes"),
            ("simulate --placement writer --skew 2", "--placement skewed"),
            ("simulate --json --csv", "choose one"),
            ("simulate --json --plot -", "plot to a file"),
            ("simulate --path /a", "needs a layout"),
            ("simulate a.csv --nodes 3", "a layout was given"),
            ("simulate a.csv --vary nodes=3,4", "use --add-nodes"),
            ("simulate a.csv b.csv", "too many"),
            ("plan", "needs LAYOUT"),
            ("inspect - --topology -", "cannot both"),
            ("replay p.csv --reads - --json", "to itself"),
        ]:
            with self.subTest(line):
                self.refuses(2, cause, line)

    def test_a_missing_file_is_bad_input(self):
        self.refuses(1, "berth: nothing.txt: ", "inspect nothing.txt")

    def test_what_is_mistaken_for_a_layout_is_named(self):
        self.refuses(1, "as in webhdfs://", "inspect hdfs://localhost/data")
        self.refuses(1, "put --scenario before it", "simulate", self.write("s.yaml", "nodes: 4\n"))

    def test_units_reach_the_settings(self):
        line = "simulate --nodes 4 --runs 1 --nic 10Gb/s --latency 5ms --hardware marmot"
        for size, expected in [("64MB", 64e6), ("64MiB", 2**26), ("64m", 2**26)]:
            settings = self.json(line, "--block-size", size)["results"][0]["settings"]
            self.assertEqual(settings["block-size"], expected)
        self.assertEqual((settings["nic"], settings["latency"]), (1.25e9, 0.005))
        self.assertEqual((settings["disk"], settings["uplink"]), (72e6, None))

    def test_all_64_bits_of_the_seed_count(self):
        layouts = {self.out("generate --seed", seed) for seed in (0, 1, 2**32, 2**63, 2**64 - 1)}
        self.assertEqual(len(layouts), 5)

    def test_timings_go_to_standard_error(self):
        done = self.call("simulate --nodes 4 --timings")
        self.assertRegex(done.stderr, r"(?m)^plan \d+\.\d{4} s$")
        self.assertEqual(done.stdout, self.out("simulate --nodes 4"))

    def test_an_output_replaces_no_input_and_no_other_output(self):
        text = self.out("generate --nodes 4")
        self.write("l.csv", text)
        (self.dir / "link.csv").symlink_to("l.csv")
        for line, other in [
            ("simulate l.csv -o l.csv", "layout"),
            ("plan l.csv -o ./link.csv", "layout"),
            ("inspect - --topology l.csv --report l.csv", "file of --topology"),
            ("replay l.csv --reads l.csv", "plan"),
            ("cache l.csv -o l.csv", "input"),
            ("simulate --report new --timeline ./new", "file of --timeline"),
            ("generate -o new --write-tasks new", "file of --write-tasks"),
        ]:
            self.refuses(2, f"which is also the {other};", line)
        self.assertEqual(self.read("l.csv"), text)
        self.out("simulate l.csv -o /dev/null --timeline /dev/null")

    def test_a_flag_that_cannot_matter_draws_a_warning(self):
        for flag, cure in [
            ("--node-wait 1s", "--policy delay"),
            ("--rack-wait 1s", "--policy delay"),
            ("--window 5", "--policy max-cache-hit"),
            ("--threshold 50%", "--policy good-cache-compute"),
            ("--speed 2", "--compute 1s"),
            ("--uplink 1Gb/s", "--racks 2"),
        ]:
            line = f"simulate --nodes 4 --policy rank {flag}"
            self.assertIn(f"{flag.split()[0]} does nothing here", self.call(line).stderr)
            self.assertEqual(self.call(f"{line} {cure}").stderr, "")
        self.out("generate --nodes 4 -o flat.csv")
        for flag in ["--node-wait 1s", "--speed 2", "--uplink 1Gb/s"]:
            self.assertIn(
                "does nothing here",
                self.call(f"place flat.csv --policy opass {flag}").stderr,
            )
        self.assertIn("can have only 4", self.call("simulate flat.csv --replicas 5").stderr)
        self.assertEqual(self.call("simulate flat.csv --replicas 5 --add-nodes 1").stderr, "")
        self.assertIn("has only 4", self.call("simulate --nodes 4 --least-nodes 5").stderr)
        self.assertIn("no task reads", self.call("simulate --write-only --cache 1GB").stderr)
        self.assertIn("there is one job", self.call("simulate --job-order fair").stderr)

    def test_a_sweep_warns_of_what_matters_at_no_point(self):
        for flags, idle in [
            ("--vary speed=1,2", "--speed"),
            ("--vary speed=1,2 --compute 1s", None),
            ("--vary compute=0s,1s --speed 2", None),
            ("--vary compute=1s,0s --speed 2", None),
            ("--vary replicas=1,2 --speed 2", "--speed"),
            ("--vary uplink=1Gb/s,2Gb/s", "--uplink"),
            ("--vary uplink=1Gb/s,2Gb/s --vary racks=1,2", None),
            ("--vary node-wait=1s,2s", "--node-wait"),
            ("--vary job-order=fifo,fair", "--job-order"),
        ]:
            said = self.call(f"simulate --nodes 4 --runs 1 --policy fifo {flags}").stderr
            self.assertRegex(said, f"^[^\n]*{idle} does nothing here.*\n$" if idle else "^$", flags)

    def test_replicas_on_shared_storage_draw_a_warning(self):
        self.out("generate --nodes 4 -o l.csv")
        for flags, idle in [
            ("l.csv --storage shared --replicas 3", "--replicas"),
            ("l.csv --storage shared --vary replicas=1,2", "--replicas"),
            ("--nodes 4 --cache 1GB --replicas 2", "--replicas"),
            ("l.csv --storage shared --remove-nodes 1 --re-replicate", "--re-replicate"),
            ("l.csv --storage shared", None),
            ("l.csv --vary storage=shared,local --replicas 2", None),
            ("--nodes 4 --storage shared --replicas 3", None),  # as the report states it
        ]:
            said = self.call(f"simulate --runs 1 --policy fifo {flags}").stderr
            self.assertRegex(said, f"{idle} does nothing here, since shared" if idle else "^$")

    def test_the_stated_flags_paste_back(self):
        page = self.out(
            "simulate --nodes 6 --remove-nodes 1 --re-replicate --write-buffer 1MB",
            "--write",
            "50%",
        )
        flags = " ".join(page.split("Assumptions\n- ")[1].split("\n- ")[0].split())
        again = self.call(f"simulate {flags}")
        self.assertEqual((again.stdout, again.stderr), (page, ""))

    def test_the_help_opens_with_the_usual_flags_and_has_each_once(self):
        lines = self.out("simulate --help").splitlines()
        flags = [line.split()[0] for line in lines if line.startswith("  --")]
        self.assertLessEqual({"--topology", "--disk", "--compute", "--policy"}, set(flags[:12]))
        self.assertEqual(len(flags), len(set(flags)))

    def test_the_help_has_each_heading_once(self):
        headings = [x for x in self.out("simulate --help").splitlines() if x.endswith(":")]
        self.assertEqual(len(headings), len(set(headings)))


main()
