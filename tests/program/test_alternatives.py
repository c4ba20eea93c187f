"""A scenario's named alternatives: their ranking, and the page that recommends one."""

import re
import statistics

from support import Case, layout, main, rows

# One worker reads four blocks of 100 MB, in 4 s.
BASE = "layout: l.csv\nhardware: ideal\ndisk: 100MB/s\nruns: 3\n"
DISKS = """alternatives:
  Twice: {disk: 200MB/s, cost: "$1,000"}
  Four times: {disk: 400MB/s, cost: $3k}
  Slower: {disk: 50MB/s, cost: -$10}
  Links: {nic: 100Gb/s}
"""
RUN = "simulate --scenario s.yaml"


class Alternatives(Case):
    def setUp(self):
        super().setUp()
        self.write("l.csv", layout("a a a a"))

    def ranked(self, scenario, *flags):
        self.write("s.yaml", scenario)
        found = self.json(RUN, *flags)["alternatives"]
        return {row["alternative"]: row for row in found if row["case"] == 0}

    def test_ranks_by_hand(self):
        found = self.ranked(BASE + DISKS)
        self.assertEqual(
            [(n, r["gain"]["mean"], r["effect"], r["cost_rank"]) for n, r in found.items()],
            [
                ("Four times", 0.75, "faster", 2),
                ("Twice", 0.5, "faster", 1),
                ("As it is", 0, "baseline", None),
                ("Links", 0, "noise", None),
                ("Slower", -1, "slower", None),
            ],
        )
        self.assertEqual([n for n, r in found.items() if r["recommended"]], ["Twice"])
        self.assertEqual([r["cost"] for r in found.values()], [3000, 1000, None, None, -10])
        prose = self.prose(RUN)
        self.assertRegex(
            prose, '^Choose "Twice": it makes the job 50.0% shorter for \\$1,000, the most'
        )
        self.assertIn("better buy if it costs under $1,500", prose)
        self.assertIn('between "As it is" and "Links" is noise', prose)
        self.assertEqual([row["alternative"] for row in rows(self.out(RUN, "--csv"))], list(found))

    def test_without_every_cost_the_fastest_is_chosen(self):
        found = self.ranked(BASE + DISKS.replace(", cost: $3k", ""))
        self.assertTrue(found["Four times"]["recommended"])
        self.ranked(BASE + "alternatives: {Links: {nic: 100Gb/s, cost: 5 EUR}}")
        self.assertRegex(self.prose(RUN), "^Buy none of these.* 5 EUR no gain")

    def test_draws_are_paired_with_those_of_a_plain_run(self):
        self.write("s.yaml", "nodes: 8\nruns: 4\nalternatives: {B: {policy: berth, replicas: 2}}")
        found = self.json(RUN)

        def times(words):
            """Each run's, from the means of more and more of them."""
            sums = [0] + [
                n
                * self.json(f"simulate --nodes 8 --runs {n} {words}")["results"][0][
                    "makespan_seconds"
                ]["mean"]
                for n in range(1, 5)
            ]
            return [b - a for a, b in zip(sums, sums[1:])]

        base, other = times("--policy spark"), times("--policy berth --replicas 2")
        gains = [(a - b) / statistics.mean(base) for a, b in zip(base, other)]
        row = next(row for row in found["alternatives"] if row["alternative"] == "B")
        margin = 3.182446 * statistics.stdev(gains) / 2
        self.assertClose(row["gain"]["high"], statistics.mean(gains) + margin, 1e-6)
        self.assertEqual((row["stored_bytes"], row["storage_rank"]), (160 << 27, 1))

    def test_other_cases_can_change_the_choice(self):
        self.ranked(
            BASE + "vary: {compute: [0, 0.1s, 10s]}\n"
            "alternatives: {Disk: {disk: 400MB/s}, Cores: {workers-per-node: 4}}"
        )
        prose = self.prose(RUN)
        self.assertRegex(prose, '^Choose "Disk".* If compute is 10s, choose "Cores"')
        self.assertIn("It holds if compute is 0.1s", prose)

    def test_lost_data_is_no_gain(self):
        self.write("l.csv", layout("a b b b"))
        found = self.ranked(BASE + "alternatives: {Less: {remove-nodes: b}}")
        self.assertEqual((found["Less"]["effect"], found["Less"]["gain_rank"]), ("loses_data", 2))

    def test_an_alternative_replaces_lists_inputs_and_flags(self):
        self.write("m.csv", layout("a b"))
        found = self.ranked(
            BASE + "slow-nodes: [a]\nalternatives:\n  Mended: {slow-nodes: default}\n"
            "  Other: {layout: m.csv, slow-nodes: [b], disk: 50MB/s, policy: opass}\n"
            "  Store: {storage: shared, storage-overhead: 50%}",
            "--disk=200MB/s",
        )
        for name, seconds in ("As it is", 8), ("Mended", 2), ("Other", 8):
            self.assertClose(found[name]["seconds"]["mean"], seconds)
        self.assertEqual(found["Store"]["stored_bytes"], 6e8)
        self.assertIn("works on 200 MB in place of 400 MB", self.prose(RUN))

    def test_a_record_knows_each_ones_policy(self):
        self.write("s.yaml", "nodes: 4\nalternatives: {B: {policy: berth}}")
        self.assertEqual(self.out(RUN, "--record", "r"), self.out(RUN, "--merge", "r"))
        self.write("s.yaml", "nodes: 4\nalternatives: {B: {policy: rank}}")
        self.call(RUN, "--merge", "r", status=1)

    def test_the_page(self):
        self.write(
            "s.yaml",
            BASE + "question: Disks <b>or</b> links?\n" + DISKS.replace("Twice", '"<i>`x`"'),
        )
        self.out(RUN, "--report", "r.html", "--plot", "p.png")
        page = self.read("r.html")
        self.assertNotRegex(page, "<[bi]>")
        marks = [
            "<h1>Disks &#60;b",
            'class="finding"',
            "<svg",
            "would change",
            "By gain",
            "--disk ",
        ]
        places = [page.index(mark) for mark in marks]
        self.assertEqual(places, sorted(places))
        self.assertEqual(page.count("<svg"), 1)
        self.assertIn("Four times: 75.0% shorter, $3,000", self.out(RUN, "--plot", "-"))

    def test_a_sweep_has_a_plain_title_and_finding(self):
        self.out(
            "simulate l.csv --hardware ideal --policy rank --report r.html "
            "--vary disk=100MB/s,200MB/s --vary nic=1Gb/s,10Gb/s"
        )
        self.assertEqual(
            re.findall('<(?:h1|p class="finding")>(.*)<', self.read("r.html")),
            [
                "What if we change disk or nic?",
                "Under rank, the job is 50.0% shorter with disk 200MB/s in place of 100MB/s, and "
                "nothing else here is clearly better.",
            ],
        )

    def test_other_commands_leave_them_out(self):
        self.write("s.yaml", "layout: l.csv\nquestion: Why?\n" + DISKS)
        self.assertIn("the alternatives", self.call("plan --scenario s.yaml").stderr)

    def test_mistakes(self):
        for text, cause in [
            ("[A, B]", "not a mapping"),
            ("{A: 3}", "A has no settings"),
            ("{A: {nic: 1Gb/s}, A: {disks: 2}}", "two alternatives are named A"),
            ("{A: {nics: 1Gb/s}}", "did you mean nic"),
            ("{A: {nic: fast}}", "nic cannot be"),
            ("{A: {seed: 2}}", "must be the same"),
            ("{A: {json: true}}", "must be the same"),
            ("{A: {policy: [rank, spark]}}", "one policy each"),
            ("{A: {cost: '1,5'}}", "cost cannot be read"),
            ("{A: {cost: '1.000,500'}}", "cost cannot be read"),
            ("{A: {cost: 5 to 6}}", "cost cannot be read"),
            ("{A: {cost: []}}", "cost cannot be read"),
            ("{A: {cost: $5}, B: {cost: 5 EUR}}", "another unit"),
        ]:
            self.write("s.yaml", f"{BASE}alternatives: {text}")
            self.refuses(1, "s.yaml:5: ", RUN)
            self.refuses(1, cause, RUN)


if __name__ == "__main__":
    main()
