"""berth reproduce: the verdicts that data/claims.csv records, their rule, and the files."""

import json
import math
import statistics
import subprocess
import xml.etree.ElementTree as ElementTree
from functools import cache

from support import BERTH, ROOT, SANITIZED, Case, main, rows

NAMES = "opass slam dl-mpi datanet draw diffusion 2mark hadiofs".split()


@cache
def reproduce(name):
    command = [BERTH, "reproduce", name, "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def claims(name):
    return {claim["id"].partition("/")[2]: claim for claim in reproduce(name)["claims"]}


def affordable():
    """Millions of tasks take too long under the sanitizers; test_diffusion.py runs that code."""
    return [name for name in NAMES if name != "diffusion" or not SANITIZED]


def recorded(name):
    table = rows((ROOT / "tests/program/data/claims.csv").read_text())
    return {x["id"].partition("/")[2]: x for x in table if x["id"].startswith(f"{name}/")}


def verdict_of(row, ours):
    if row["basis"]:
        return row["basis"]
    if row.get("even") and row["paper"] in (f">{row['even']}", f"<{row['even']}"):
        return "unsized"
    if distance(ours, row["corrected"] or row["paper"]) > 0.15:
        return "differs"
    return "corrected" if row["corrected"] else "agrees"


def distance(ours, stated):
    ends = [float(end) for end in stated.lstrip("<>").split("..")]
    low = -math.inf if stated[0] == "<" else ends[0]
    high = math.inf if stated[0] == ">" else ends[-1]
    return (low - ours) / low if ours < low else (ours - high) / high if ours > high else 0


class Verdicts(Case):
    def test_the_record_is_current(self):
        for name in affordable():
            self.assertEqual(list(recorded(name)), list(claims(name)), "run scripts/papers")
            for key, row in recorded(name).items():
                with self.subTest(f"{name}/{key}; run scripts/papers"):
                    claim = claims(name)[key]
                    self.assertEqual(claim["verdict"], row["verdict"], claim["why"])
                    self.assertEqual(claim["direction"] or "", row["direction"])
                    self.assertClose(claim["ours"], float(row["ours"]), 0.01)

    def test_one_rule_judges_the_numbers_in_data(self):
        for name in affordable():
            table = rows((ROOT / f"data/papers/{name}.csv").read_text())
            tested = [row for row in table if row["basis"] != "untested"]
            self.assertEqual(len(reproduce(name)["untested"]), len(table) - len(tested))
            errors = []
            for row, claim in zip(tested, reproduce(name)["claims"], strict=True):
                self.assertEqual(claim["verdict"], verdict_of(row, claim["ours"]), claim)
                self.assertLessEqual(claim["low"], claim["ours"], claim)
                self.assertLessEqual(claim["ours"], claim["high"], claim)
                self.assertNotIn("No cause is known", claim["why"], claim)
                if claim["interval"] == "95%":
                    ends = {verdict_of(row, claim[end]) for end in ("low", "ours", "high")}
                    self.assertGreaterEqual(claim["borderline"], len(ends) > 1, claim)
                if claim["verdict"] in ("agrees", "differs"):
                    errors.append(distance(claim["ours"], row["paper"]))
            self.assertAlmostEqual(reproduce(name)["median_error"], statistics.median(errors))
            agreeing = reproduce(name)["verdicts"]["agrees"] / len(errors)
            self.assertAlmostEqual(reproduce(name)["agreeing_share"], agreeing)

    def test_no_comparison_is_reversed_and_no_headline_is_a_tie(self):
        for claim in (x for name in affordable() for x in reproduce(name)["claims"]):
            allowed = ["right", "erratum"] + [None, "unclear"] * (not claim["headline"])
            self.assertIn(claim["direction"], allowed, claim)

    def test_few_claims_are_fitted_and_they_still_fit(self):
        every = [x for name in affordable() for x in reproduce(name)["claims"]]
        fitted = [claim for claim in every if claim["verdict"] == "fitted"]
        self.assertLessEqual(len(fitted), 30)
        for claim in fitted:
            self.assertLess(abs(claim["error"]), 0.05, claim)

    def test_model_flags_turn_a_verdict_and_a_direction(self):
        flags = "--runs 10 --storage-rate 100GB/s --client-rate 1GB/s --stream-cap 1GB/s"
        changed = self.json(f"reproduce slam {flags}")
        self.assertCountEqual(changed["model"].split(), flags.split())
        after = {claim["id"].partition("/")[2]: claim for claim in changed["claims"]}
        self.assertEqual(claims("slam")["paraview-gain-pvfs-96"]["direction"], "right")
        self.assertEqual(after["paraview-gain-pvfs-96"]["direction"], "wrong")
        self.assertEqual(claims("slam")["table-pvfs-116"]["verdict"], "agrees")
        self.assertEqual(after["table-pvfs-116"]["verdict"], "differs")
        # 60 MB over the client's own link, and the time to parse them.
        self.assertClose(after["table-pvfs-116"]["ours"], 60 / 117 + 60 * 0.036)
        # The rates of storage leave the data of HDFS on its nodes.
        self.assertGreater(after["local-share"]["ours"], 90)

    def test_answers_that_can_be_worked_out_by_hand(self):
        # HDFS waits for the disk to take what the page cache cannot; HadioFS only for its stream.
        stock, early = 2.97 + (1200 - 760) / 50, 2.97 + 1200 / 144
        self.assertAlmostEqual(claims("hadiofs")["gain-1"]["ours"], 100 * (1 - early / stock))
        # 40 loads at 20 each, against two loads and 39 moves; the promised ratio is 2.2.
        self.assertAlmostEqual(claims("2mark")["printed-alternating"]["ours"], 800 / 79 / 2.2)
        self.assertAlmostEqual(claims("2mark")["corrected-alternating"]["ours"], 1 / 2.2)
        # 48 blocks at random miss a node with the chance (38/39)^48.
        even = self.json("reproduce draw --skew 0 --runs 200")["claims"]
        share = next(x["ours"] for x in even if x["id"] == "draw/holding-human")
        self.assertAlmostEqual(share, 100 * (1 - (38 / 39) ** 48), delta=2)
        # 116 clients share PVFS's 415 MB/s.
        call = claims("slam")["table-pvfs-116"]["ours"]
        self.assertAlmostEqual(call, 116 * 60 / 415 + 60 * 0.036)


class Command(Case):
    def test_the_list_has_every_name(self):
        self.assertEqual([x.split()[0] for x in self.out("reproduce --list").splitlines()], NAMES)
        self.assertEqual([x["name"] for x in self.json("reproduce --list")["papers"]], NAMES)
        self.assertEqual([x["name"] for x in rows(self.out("reproduce --list --csv"))], NAMES)

    def test_the_seed_moves_ours_and_threads_do_not(self):
        runs = [self.json(f"reproduce slam --runs 4 {x}") for x in ["", "--threads 1", "--seed 2"]]
        self.assertEqual(runs[0], runs[1])
        first, _, other = (run["claims"][0] for run in runs)
        self.assertNotEqual(other["ours"], first["ours"])
        self.assertEqual(other["paper"], first["paper"])

    def test_the_csv_has_all_that_the_json_has(self):
        table, listed = rows(self.out("reproduce 2mark --csv")), reproduce("2mark")["claims"]
        self.assertTrue(any(row["corrected"] for row in table))
        for row, claim in zip(table, listed, strict=True):
            self.assertCountEqual(row, claim)
            for key, value in claim.items():
                cell = json.loads(row[key]) if isinstance(value, int | float) else row[key]
                self.assertEqual(cell, "" if value is None else value, key)

    def test_the_samples_give_the_claim(self):
        words = "reproduce dl-mpi --runs 3 --samples"
        found, table = self.json(words), rows(self.out(f"{words} --csv"))
        self.assertEqual(len(found["samples"]), len(table))
        command = "berth simulate --scenario dl-mpi-data.yaml --runs 3 --seed 1 --blocks 2000"
        at_128_gb = [x for x in table if x["command"] == command]
        fifo, drawn = (
            statistics.mean(float(x["makespan_seconds"]) for x in at_128_gb if x["policy"] == name)
            for name in ["fifo", "probability"]
        )
        gain = next(x for x in found["claims"] if x["id"] == "dl-mpi/over-arbitrary")
        self.assertClose(gain["ours"], fifo / drawn)

    def test_one_figure_for_print(self):
        self.out("reproduce slam --runs 2 --figure table --plot t.gp --title Calls")
        self.assertIn('"Calls"', self.read("t.gp"))
        stated = [x for x in rows(self.read("t.gp.csv")) if x["series"] == "PVFS, paper"]
        self.assertEqual([float(x["y"]) for x in stated[:3]], [6.17, 11.42, 20.38])

    def test_the_folder_has_the_page_and_all_to_redo_it(self):
        table = self.out("reproduce dl-mpi --csv --out", "a b/new")
        folder = self.dir / "a b/new"
        self.assertEqual((folder / "claims.csv").read_text(), table)
        page = (folder / "index.html").read_text()
        plots = sorted(folder.glob("*.svg"))
        self.assertEqual(page.count("<svg"), len(plots))
        self.assertEqual(len(plots), 3)
        for plot in plots:
            ElementTree.parse(plot)
            self.assertGreater(len(rows(plot.with_suffix(".csv").read_text())), 5)
            drawn = subprocess.run(["gnuplot", plot.with_suffix(".gp")], capture_output=True)
            self.assertEqual(drawn.stdout, plot.read_bytes())

        self.assertIn("simulate --scenario dl-mpi-data.yaml --seed 1", page)
        again = self.results("simulate --blocks 2000 --scenario", folder / "dl-mpi-data.yaml")
        seconds = [again[name]["makespan_seconds"]["mean"] for name in ["fifo", "probability"]]
        gain = next(row for row in rows(table) if row["id"] == "dl-mpi/over-arbitrary")
        self.assertAlmostEqual(float(gain["ours"]), seconds[0] / seconds[1])

    def test_mistakes_are_named_before_any_work(self):
        self.write("file", "kept")
        for words, status, message in [
            ("reproduce opas", 2, "did you mean opass?"),
            ("reproduce zzzzzzzz", 2, "see berth reproduce --list"),
            ("reproduce opass --list", 2, "--list runs nothing"),
            ("reproduce --out -", 2, "give it a directory"),
            ("reproduce --plot a.svg", 2, "name its paper"),
            ("reproduce 2mark --figure ratio", 2, "does nothing without --plot"),
            ("reproduce 2mark --figure none --plot a.svg", 2, "choose from ratio, claims"),
            ("reproduce --disk fast", 2, "--disk"),
            ("reproduce --nodes 8", 2, "--nodes"),
            ("reproduce --samples", 2, "add --json or --csv"),
            ("reproduce --json --csv", 2, "choose one"),
            ("reproduce --out file", 1, "file"),
            ("reproduce --out file/below", 1, "cannot make the directory file/below"),
        ]:
            self.refuses(status, message, words)
        self.assertEqual(self.read("file"), "kept")


main()
