"""berth reproduce: the verdicts that docs/papers.md records, their rule, and the files."""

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
    """Each claim's value and verdict in the docs."""
    part = (ROOT / "docs/papers.md").read_text().split(f"\n## {name}\n")[1].split("\n## ")[0]
    table = [line.split("|")[1:-1] for line in part.splitlines() if line.startswith("| `")]
    return {cells[0].strip(" `"): (float(cells[4]), cells[6].strip(" *")) for cells in table}


def distance(ours, stated):
    ends = [float(end) for end in stated.lstrip("<>").split("..")]
    low = -math.inf if stated[0] == "<" else ends[0]
    high = math.inf if stated[0] == ">" else ends[-1]
    return (low - ours) / low if ours < low else (ours - high) / high if ours > high else 0


class Verdicts(Case):
    def test_a_claim_that_agreed_still_agrees(self):
        for name in affordable():
            agreed = [key for key, (_, verdict) in recorded(name).items() if verdict == "agrees"]
            self.assertTrue(agreed or name == "hadiofs")
            for key in agreed:
                with self.subTest(f"{name}/{key}"):
                    claim = claims(name)[key]
                    self.assertEqual(claim["verdict"], "agrees", claim["why"])

    def test_the_docs_are_current(self):
        for name in affordable():
            self.assertEqual(list(recorded(name)), list(claims(name)), "run scripts/papers")
            for key, (ours, verdict) in recorded(name).items():
                with self.subTest(f"{name}/{key}; run scripts/papers"):
                    self.assertEqual(claims(name)[key]["verdict"], verdict)
                    self.assertAlmostEqual(claims(name)[key]["ours"], ours, delta=0.01 * abs(ours))

    def test_one_rule_judges_the_numbers_in_data(self):
        for name in affordable():
            table = rows((ROOT / f"data/papers/{name}.csv").read_text())
            tested = [row for row in table if row["basis"] != "untested"]
            self.assertEqual(len(reproduce(name)["untested"]), len(table) - len(tested))
            errors = []
            for row, claim in zip(tested, reproduce(name)["claims"], strict=True):
                close = distance(claim["ours"], row["corrected"] or row["paper"]) <= 0.15
                verdict = ("corrected" if row["corrected"] else "agrees") if close else "differs"
                self.assertEqual(claim["verdict"], row["basis"] or verdict, claim)
                self.assertLessEqual(claim["low"], claim["ours"], claim)
                self.assertLessEqual(claim["ours"], claim["high"], claim)
                self.assertNotIn("No cause is known", claim["why"], claim)
                errors += [] if row["basis"] else [distance(claim["ours"], row["paper"])]
            self.assertAlmostEqual(reproduce(name)["median_error"], statistics.median(errors))

    def test_the_fitted_times_still_fit(self):
        fits = "opass/single-gain opass/paraview-opass-mean opass/paraview-opass-time"
        for fit in [*fits.split(), "slam/blast-slam-108", "hadiofs/store-1024"]:
            name, key = fit.split("/")
            self.assertLess(abs(claims(name)[key]["error"]), 0.03, fit)

    def test_answers_that_can_be_worked_out_by_hand(self):
        # All but the buffer's 32 MB must reach the disk before the close.
        self.assertAlmostEqual(claims("hadiofs")["gain-1"]["ours"], 100 * 32 / 1200)
        # 40 loads at 20 each, against two loads and 39 moves; the promised ratio is 2.2.
        self.assertAlmostEqual(claims("2mark")["printed-alternating"]["ours"], 800 / 79 / 2.2)
        self.assertAlmostEqual(claims("2mark")["corrected-alternating"]["ours"], 1 / 2.2)
        # 48 blocks at random miss a node with the chance (37/38)^48.
        share = claims("draw")["holding-human"]["ours"]
        self.assertAlmostEqual(share, 100 * (1 - (37 / 38) ** 48), delta=2)


class Command(Case):
    def test_the_list_has_every_name(self):
        self.assertEqual([x.split()[0] for x in self.out("reproduce --list").splitlines()], NAMES)
        self.assertEqual([x["name"] for x in self.json("reproduce --list")["papers"]], NAMES)
        self.assertEqual([x["name"] for x in rows(self.out("reproduce --list --csv"))], NAMES)

    def test_the_seed_moves_ours_and_threads_do_not(self):
        self.assertEqual(self.json("reproduce draw --threads 1"), reproduce("draw"))
        other = {x["id"]: x for x in self.json("reproduce draw --seed 2")["claims"]}
        first = claims("draw")["holding-human"]
        self.assertNotEqual(other["draw/holding-human"]["ours"], first["ours"])
        self.assertEqual(other["draw/holding-human"]["paper"], first["paper"])

    def test_the_csv_has_all_that_the_json_has(self):
        table, listed = rows(self.out("reproduce 2mark --csv")), reproduce("2mark")["claims"]
        self.assertTrue(any(row["corrected"] for row in table))
        for row, claim in zip(table, listed, strict=True):
            self.assertCountEqual(row, claim)
            for key, value in claim.items():
                cell = float(row[key]) if isinstance(value, int | float) else row[key]
                self.assertEqual(cell, "" if value is None else value, key)

    def test_the_folder_has_the_page_and_all_to_redo_it(self):
        table = self.out("reproduce dl-mpi --csv --out", "a b/new")
        folder = self.dir / "a b/new"
        self.assertEqual((folder / "claims.csv").read_text(), table)
        page = (folder / "index.html").read_text()
        plots = sorted(folder.glob("*.svg"))
        self.assertEqual(page.count("<svg"), len(plots))
        self.assertEqual(len(plots), 2)
        for plot in plots:
            ElementTree.parse(plot)
            self.assertGreater(len(rows(plot.with_suffix(".csv").read_text())), 10)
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
            ("reproduce --json --csv", 2, "choose one"),
            ("reproduce --out file", 1, "file"),
            ("reproduce --out file/below", 1, "cannot make the directory file/below"),
        ]:
            self.refuses(status, message, words)
        self.assertEqual(self.read("file"), "kept")


main()
