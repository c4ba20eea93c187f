"""The flags that change a plot, and each run's samples."""

import re
import statistics
import xml.etree.ElementTree as ElementTree

from support import Case, main, mean, rows

SWEEP = "simulate --vary nodes=4,8,16 --policy rank,delay,opass --runs 3"


class Plots(Case):
    def texts(self, *words):
        self.out(*words, "--plot", "a.svg")
        self.svg = ElementTree.fromstring(self.read("a.svg"))
        nodes = self.svg.iter("{http://www.w3.org/2000/svg}text")
        return ["".join(node.itertext()).strip() for node in nodes]

    def test_texts_stay_text_in_every_command(self):
        odd = 'a`echo b` <c> & "d" 5% x_1'
        for command in [SWEEP, "simulate --nodes 4", "curve local --runs 10"]:
            words = ["--title", odd, "--x-label", "across", "--y-label", "up", "--caption", "below"]
            self.assertLessEqual({odd, "across", "up", "below"}, set(self.texts(command, *words)))

    def test_none_takes_a_text_away(self):
        self.assertIn("Job time against nodes", self.texts(SWEEP))
        texts = " ".join(self.texts(SWEEP, "--title=none", "--caption=none"))
        self.assertNotRegex(texts, "Job time against|Means|hardware")

    def test_the_size_and_the_axes(self):
        texts = self.texts(f"{SWEEP} --plot-size 500x400 --y-scale log --y-range 0.1..1000")
        self.assertEqual([self.svg.get(side) for side in ("width", "height")], ["500", "400"])
        self.assertLessEqual({"0.1", "1", "10", "100", "1000"}, set(texts))
        self.assertIn("700", self.texts(f"{SWEEP} --x-scale linear --x-range 0..700"))

    def test_a_logarithmic_axis_leaves_zero_out(self):
        self.texts("simulate --nodes 4 --x-scale log --y-scale log --plot-size 200x200")

    def test_lines_differ_without_colour(self):
        self.texts(SWEEP)
        self.assertGreaterEqual(len(set(re.findall("dasharray='(.*?)'", self.read("a.svg")))), 3)

    def test_any_metric(self):
        for command in [SWEEP, "simulate --nodes 4 --policy rank,delay"]:
            results = self.json(f"{command} --plot a.gp --metric local_share")["results"]
            drawn = sorted(float(row["y"]) for row in rows(self.read("a.gp.csv")))
            self.assertEqual(drawn, sorted(mean(x, "local_share") for x in results))
            done = self.call(f"{command} --plot a.svg --metric peer_hits")
            self.assertIn("has no peer_hits", done.stderr)

    def test_mistakes(self):
        for cause, flags in [
            ("without --plot", "--title T"),
            ("without --plot", "--metric local_share"),
            ("a key of the results", "--plot a.svg --metric speed"),
            ("two rising numbers", "--plot a.svg --y-range 5..1"),
            ("two rising numbers", "--plot a.svg --y-range 5"),
            ("cannot reach 0", "--plot a.svg --y-range 0..5 --y-scale log"),
            ("from 200 to 5000", "--plot a.svg --plot-size 50x50"),
            ("from 200 to 5000", "--plot a.svg --plot-size 500"),
            ("add --json or --csv", "--samples"),
        ]:
            self.refuses(2, cause, f"simulate {flags}")


class Samples(Case):
    def test_they_give_the_means(self):
        found = self.json(f"{SWEEP} --samples")
        table = rows(self.out(f"{SWEEP} --samples --csv"))
        for samples in [found["samples"], table]:
            self.assertEqual(len(samples), 27)
            for result in found["results"]:
                key = result["policy"], result["point"]["nodes"]
                runs = [x for x in samples if (x["policy"], x["nodes"]) == key]
                self.assertEqual([int(x["run"]) for x in runs], [1, 2, 3])
                times = [float(x["makespan_seconds"]) for x in runs]
                self.assertClose(statistics.mean(times), mean(result, "makespan_seconds"))


main()
