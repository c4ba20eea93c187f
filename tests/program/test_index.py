"""berth index, against Python's own reading of the same records."""

import csv
import gzip
import io
import json
import os
import random
import re
import shutil
from collections import Counter

from support import CORPUS, ROOT, Case, main, needs_corpus, rows

KEYS = ["a", "Heat", "two words", 'say "hi"', "x,y;z|w", "né", "日本語", "😀", "up\ndown", "k" * 70]
TEXTS = ["", "fine", "a,b\nHeat,1,x\n", '"\n"', "1,a,b\r\n" * 40, '5" disk', "\n" * 9, "z" * 300]


def table(records, separator=",", end="\n"):
    """Each record as a line of bytes, quoted as Python does."""
    lines = []
    for record in records:
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator="\r\n").writerow(record)
        lines.append((text.getvalue()[:-2] + end).encode())
    return lines


class Indexing(Case):
    def save(self, name, head, lines):
        (self.dir / name).write_bytes(head + b"".join(lines))
        return name

    def check(self, name, head, keys, lines, flags, block_size=256):
        """With every size exact, the index must say just what the lines do."""
        self.save(name, head, lines)
        size, offset = len(head) + sum(map(len, lines)), len(head)
        truth, spans = Counter(), {}
        for key, line in zip(keys, lines):
            block = offset - offset % block_size
            if key:
                truth[key, block] += len(line)
            if key is not None:
                spans[block] = (spans.get(block, [offset])[0], offset + len(line))
            offset += len(line)
        build = ["index build --alpha 1", name, *flags, "--block-size", block_size]
        counts = self.json(*build, "-o", "i", "--threads", 1)
        self.assertEqual(counts["records"], sum(key is not None for key in keys))
        self.assertEqual(counts["records_without_key"], keys.count(""))
        for threads in (2, 7):
            self.out(*build, "-o", "j", "--threads", threads)
            self.assertEqual((self.dir / "i").read_bytes(), (self.dir / "j").read_bytes())
        asked = ["--", "absent", *sorted(set(filter(None, keys)))]
        for flag in ("", "--whole-records"):
            found = json.loads(self.out(f"index query i --json {flag}", *asked))["keys"]
            due = [
                (key, spans[block][0], spans[block][1] - spans[block][0], count)
                if flag
                else (key, block, min(block_size, size - block), count)
                for (key, block), count in sorted(truth.items())
            ]
            hits = [
                (answer["key"], hit["offset"], hit["length"], hit["bytes"])
                for answer in found
                for hit in answer["blocks"]
            ]
            self.assertEqual(hits, due)
            self.assertTrue(all(answer["exact"] for answer in found))


class Formats(Indexing):
    def test_tables_as_people_save_them(self):
        draw = random.Random(1)
        for trial in range(24):
            separator, end = ",\t;|"[trial % 4], ["\n", "\r\n", "\r"][trial % 3]
            order = draw.sample(range(3), 3)
            keys = draw.choices([*KEYS, ""], k=150)
            records = [("id", "film", "text")]
            records += [(i, key, draw.choice(TEXTS)) for i, key in enumerate(keys)]
            header, *lines = table([[r[i] for i in order] for r in records], separator, end)
            if trial % 2:
                lines[-1] = lines[-1][: -len(end)]
            above = draw.choice([b"", b"\xef\xbb\xbf", f"Report{end}{end}".encode()])
            with self.subTest(trial):
                size = draw.choice([7, 64, 1000, 1 << 20])
                self.check("t.txt", above + header, keys, lines, ["--key", "film"], size)

    def test_quoted_text_that_looks_like_rows_and_outgrows_the_buffer(self):
        keys = ["a", "b", "c", "b"] * 2
        lines = table([(i, key, "1,a,x\n" * 30000 * (i % 3)) for i, key in enumerate(keys)])
        for size in (5000, 200000):
            self.check("t.csv", b"id,k,text\n", keys, lines, ["--key", "k"], size)

    def test_untidy_tables(self):
        cases = [
            ("a", b"1, a ,x\n"),
            (" a", b'2, " a" ,x\n'),
            ('5" disk', b'3,5" disk,x\n'),
            ('"Weird Al" Y', b'4,"Weird Al" Y,x\n'),
            (None, b"\r\n"),
            (None, b', ,""\r\n'),
            (None, b"\xef\xbb\xbfID,Film_Id,text\n"),
            ("Film_Id", b"5,Film_Id,x\n"),
            ("", b"6\n"),
            ("pad", b"6,pad\0,x\n"),
            ("café", b"7,caf\xe9,x\n"),
            ("café", "8,café".encode()),
        ]
        keys, lines = map(list, zip(*cases))
        self.check("t.csv", b"sep=,\nID,Film_Id,text\n", keys, lines, ["--key", "filmid"], 32)

    def test_a_column_by_its_number(self):
        lines = [b'a b:"x\n', b"c:y z\n"]
        flags = ["--key", 2, "--separator", ":", "--no-quotes"]
        self.check("t", b"\xef\xbb\xbf", ['"x', "y z"], lines, flags)
        self.check("t", b"p:q\n", ['"x', "y z"], lines, [*flags, "--header"])
        self.check("t.tsv", b"", ["b c", "e"], [b"a\tb c\n", b"d\te\n"], ["--key", 2])
        self.check("t", b"", ["b", "d"], [b"a,b\n", b"c,d\n"], ["--key", 2])
        self.check("t.csv", b"name,2019\n", ["7"], [b"a,7\n"], ["--key", 2019])

    def test_logs_are_split_as_awk_does(self):
        draw = random.Random(2)
        words = ["GET", '"/a', "é", "x" * 31, "y" * 64, "1,2"]
        for field, end in ((1, "\n"), (3, "\r\n"), (7, "\n")):
            texts = [
                "".join(
                    draw.choice(["", " ", "\t", " " * 40]) + draw.choice(words) + draw.choice(" \t")
                    for _ in range(draw.randint(1, 9))
                )[: draw.choice([-1, None])]
                for _ in range(300)
            ]
            keys = [(text.split() + [""] * 9)[field - 1] for text in texts]
            self.check("t.log", b"", keys, [(t + end).encode() for t in texts], ["--key", field])

    def test_json_lines(self):
        draw = random.Random(3)
        keys = draw.choices([*KEYS, "back\\slash/", "\t\b\f\r", "end\\"], k=200)
        decoys = {
            "name": "no",
            "x": {"repo": {"name": "no"}},
            "s": '"repo":{"name":"}\\',
            "n": [[]],
        }
        lines = []
        for key in keys:
            members = [*decoys.items(), ("repo", {"id": [{"name": 1}], "name": key})]
            text = json.dumps(
                dict(draw.sample(members, len(members))),
                ensure_ascii=draw.random() < 0.5,
                separators=draw.choice([(",", ":"), (" , ", " : ")]),
            )
            lines.append((text + draw.choice(["\n", "\r\n"])).encode())
        cases = [
            ("a/b", rb'{"r\u0065po":{"n\u0061me":"a\/b"}}'),
            ("flat", b'{"repo":{"id":1},"repo.name":"flat"}'),
            ("9007199254740993", b'{"repo":{"name":9007199254740993}}'),
            ("true", b'{"repo":{"name": true }}'),
            ("\ufffdx", rb'{"repo":{"name":"\ud83dx"}}'),
            ("", b'{"repo":{"name":null}}'),
            ("", b'{"repo":{"name":{"a":1}}}'),
            ("", b'{"repo":"name"}'),
            ("", b'{"repo":{"name":"cut\\'),
            ("", b"not JSON"),
            (None, b""),
        ]
        keys += [key for key, _ in cases] + ["last"]
        lines += [line + b"\n" for _, line in cases] + [b'{"repo":{"name":"last"}}']
        self.check("t", b"\xef\xbb\xbf", keys, lines, ["--key", "repo.name"], 500)

    def test_json_lines_may_follow_a_comment(self):
        self.check("t", b"", [None, "a"], [b"# k, by day\n", b'{"j":1,"k":"a"}\n'], ["--key", "k"])

    def test_several_files_each_have_their_own_columns(self):
        self.write("a.csv", "k,v\nx,1\n")
        self.write("empty.csv", "")
        self.write("b.tsv", "v\tk\n22\tx\n")
        self.out("index build a.csv empty.csv b.tsv --key k --alpha 1 --block-size 4 -o i")
        self.assertEqual(
            self.out("index query i x --csv"),
            "key,file,offset,length,bytes,exact\nx,a.csv,4,4,4,true\nx,b.tsv,4,4,5,true\n",
        )

    def test_what_cannot_be_indexed_is_refused(self):
        text = "k,v\na,1\n"
        os.mkfifo(self.dir / "pipe")
        self.write("i", "the old index")
        for content, cause in [
            (gzip.compress(text.encode()), "compressed with gzip"),
            (text.encode("utf-16"), "UTF-16"),
            (text.encode("utf-16-be"), "UTF-16"),
            (b"PAR1\x15\0\x15", "not text"),
            (b"", "no records"),
            (b"k,v\n", "no records"),
            (b"kk,v\na,1\n", "did you mean kk?"),
            (b"k,k\na,1\n", "2 columns are called"),
            (b'k,v\na,1\n"b,2\nc,3\n', "t:3: a quote is not closed"),
            (b'k,v\n"b,2\nc,"3"\n', "t:2: a quote is not closed"),
            (b'[{"k":1}]', "jq -c '.[]'"),
            (b'{\n "k": 1\n}\n', "one object on each line"),
            (b'{"j":1}\n', "no record has the key"),
        ]:
            self.save("t", content, [])
            self.refuses(1, cause, "index build t --key k -o i --block-size 3 --threads 3")
        for name, cause in [
            ("pipe", "a pipe"),
            ("-", "a pipe"),
            (".", "directory"),
            ("z", "No such"),
        ]:
            self.refuses(1, cause, f"index build {name} --key k -o i")
        self.refuses(2, "would replace", "index build t --key k -o ./t")
        self.refuses(2, "named twice", "index build t ./t --key k -o i")
        self.assertEqual(self.read("i"), "the old index")
        self.assertEqual(sorted(os.listdir(self.dir)), ["i", "pipe", "t"])

    def test_help_and_bad_usage(self):
        self.assertIn("stats", self.out("index --help"))
        for word in ("build", "query", "stats"):
            self.assertIn(f"Usage: berth index {word} ", self.out(f"index {word} --help"))
        self.assertEqual(self.out("help index build"), self.out("index build --help"))
        self.refuses(2, "build, query or stats", "index")
        self.refuses(2, "did you mean build?", "index biuld")
        self.refuses(2, "needs --key", "index build t -o i")
        self.refuses(2, "-o INDEX", "index build t --key k")
        self.refuses(2, "drop one", "index build t --key k -o i --alpha 0.5 --memory 1MB")
        self.refuses(2, "index query needs INDEX KEY...", "index query i")


class Answers(Indexing):
    def setUp(self):
        super().setUp()
        draw = random.Random(4)
        self.truth, lines, offset = Counter(), [], 4
        for i in range(20000):
            key = str(i // 50 + int(draw.paretovariate(0.4)) % 500)
            lines.append(f"{key},{'x' * draw.randrange(20)}\n".encode())
            self.truth[key, offset - offset % 16384] += len(lines[-1])
            offset += len(lines[-1])
        self.keys = sorted({key for key, _ in self.truth})
        self.save("t.csv", b"k,v\n", lines)

    def build(self, flags=""):
        return self.call(f"index build t.csv --key k --block-size 16KiB -o i {flags}")

    def check_answers(self):
        found = rows(self.out("index query i --csv", *self.keys))
        found = {(row["key"], int(row["offset"])): row for row in found}
        self.assertLessEqual(self.truth.keys(), found.keys())
        for place, row in found.items():
            if row["exact"] != "false":
                self.assertEqual((row["exact"], int(row["bytes"])), ("true", self.truth[place]))

    def test_stats_are_those_of_the_answers(self):
        self.build()
        self.check_answers()
        stats, total = self.json("index stats i"), sum(self.truth.values())
        self.assertEqual(stats["index_bytes"], (self.dir / "i").stat().st_size)
        self.assertClose(stats["ratio"], (total + 4) / stats["index_bytes"])
        self.assertClose(stats["alpha"], 0.3, 0.01)
        self.assertEqual(stats["keys"], len(self.keys))
        sizes = Counter()
        for (key, _), count in self.truth.items():
            sizes[key] += count
        for estimator, prefix in (("mean", ""), ("paper", "paper_")):
            found = self.json(f"index query i --estimator {estimator}", *self.keys)["keys"]
            errors = [answer["bytes"] - sizes[answer["key"]] for answer in found]
            self.assertClose(stats[prefix + "accuracy"], 1 - abs(sum(errors)) / total)
            self.assertClose(stats[prefix + "key_error"], sum(map(abs, errors)) / total)
            held = [
                (self.truth[a["key"], b["offset"]], b["bytes"]) for a in found for b in a["blocks"]
            ]
            error = sum(abs(true - said) for true, said in held if true)
            self.assertClose(stats[prefix + "block_error"], error / total)
        self.assertLess(stats["key_error"], stats["paper_key_error"])
        self.assertIsNone(self.json("index stats i --quick")["accuracy"])
        self.assertEqual(float(rows(self.out("index stats i --csv"))[0]["ratio"]), stats["ratio"])

    def test_memory_bounds_the_whole_index(self):
        for memory in (3000, 8000, 12000):
            done = self.build(f"--memory {memory}")
            self.assertEqual("raise --memory" in done.stderr, memory == 3000)
            self.assertTrue(0.75 * memory < (self.dir / "i").stat().st_size <= memory)
            self.check_answers()

    def test_the_least_memory_is_named_exactly(self):
        (self.dir / "few.csv").write_text("k,v\n" + "a,1\n" * 99 + "b," + "x" * 900 + "\n")
        for words in ("t.csv", "few.csv --block-size 256", "t.csv --block-size 16KiB"):
            command = f"index build {words} --key k -o i --memory"
            error = self.call(f"{command} 9", status=1).stderr
            least = int(re.findall(r"at least (\d+) bytes", error)[0])
            self.refuses(1, f"at least {least} bytes", f"{command} {least - 1}")
            self.out(f"{command} {least}")
            self.assertEqual((self.dir / "i").stat().st_size, least)
        self.check_answers()
        os.truncate(self.dir / "t.csv", 1 << 31)
        self.refuses(1, "needs up to", "index build t.csv --key k -o i --memory 100")

    def test_a_changed_source_is_noticed_from_anywhere(self):
        (self.dir / "sub").mkdir()
        self.out("index build t.csv --key k -o sub/i")
        source, self.dir = self.dir / "t.csv", self.dir / "sub"
        self.assertEqual(self.call("index query i 7").stderr, "")
        before = source.stat()
        os.utime(source, (1, 1))
        self.assertIn("t.csv may have changed", self.call("index query i 7").stderr)
        source.write_bytes(source.read_bytes()[:-2] + b"!\n")
        os.utime(source, ns=(before.st_atime_ns, before.st_mtime_ns))
        self.assertIn("t.csv has changed", self.call("index query i 7").stderr)
        self.assertIsNone(self.json("index stats i")["accuracy"])
        source.unlink()
        self.assertIn("t.csv cannot be read", self.call("index query i 7").stderr)

    def test_damage_is_an_error(self):
        self.build()
        whole = (self.dir / "i").read_bytes()
        self.save("cut", whole[:-1], [])
        self.save("flipped", whole[:20], [bytes([whole[20] ^ 1]), whole[21:]])
        for command in ("index query {} 7", "index stats {}"):
            self.refuses(1, "damaged or cut short", command.format("cut"))
            self.refuses(1, "damaged or cut short", command.format("flipped"))
            self.refuses(1, "not an index", command.format("t.csv"))


class Lasting(Case):
    def test_version_1_can_still_be_read(self):
        """The file was built from these lines. It must never be built again."""
        lines = [f"film {i * i % 97 % (1 + i % 61)},{'x' * (i % 7)}\n" for i in range(3000)]
        shutil.copy(ROOT / "tests/program/data/version-1.idx", self.dir / "i")
        truth, offset = Counter(), len("film,text\n")
        for line in lines:
            truth[line.split(",")[0], offset - offset % 8192] += len(line)
            offset += len(line)
        found = rows(self.out("index query i --csv", *{key for key, _ in truth}))
        places = {(row["key"], int(row["offset"])): row for row in found}
        self.assertLessEqual(truth.keys(), places.keys())
        exact = {
            place: int(row["bytes"]) for place, row in places.items() if row["exact"] == "true"
        }
        self.assertEqual(exact, {place: truth[place] for place in exact})
        stats = self.json("index stats i")
        self.assertEqual(
            (stats["key"], stats["records"], stats["data_bytes"]), ("film", 3000, offset)
        )
        self.assertClose(len(exact) / len(truth), 0.5, 0.03)

    @needs_corpus
    def test_on_movielens_the_mean_beats_the_papers_estimator(self):
        header, *lines = (CORPUS / "traces/movielens-ratings.csv").read_text().splitlines(True)
        self.write("r.csv", header + "".join(sorted(lines, key=lambda x: int(x.split(",")[3]))))
        self.out("index build r.csv --key movieId --block-size 64KiB -o i")
        stats = self.json("index stats i")
        self.assertEqual((stats["records"], stats["keys"]), (100004, 9066))
        self.assertGreater(stats["accuracy"], 0.95)
        self.assertLess(stats["key_error"], stats["paper_key_error"] / 2)


if __name__ == "__main__":
    main()
