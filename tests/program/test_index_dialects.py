"""berth index finds how fields are parted and escaped, or asks."""

import random

from support import main
from test_index import Indexing

WORDS = ["red", "slow boat", "one, then two", "A Title: Part 2 (1961)", "3.50", "", "a;b", "x y z"]
SEPARATORS = ["|", "\x01", "\x1f", "::", "||", "|~|", "~", "^", "\t", "¦"]


def encoded(rows, separator, field=str):
    return [(separator.join(map(field, row)) + "\n").encode() for row in rows]


def as_spark(text):
    if not set(text) & set('",\n'):
        return text
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def as_hive(text):
    return "".join("\\" + c if c in "\\|\n" else c for c in text)


class Separators(Indexing):
    def test_any_separator_with_or_without_a_header(self):
        draw = random.Random(1)
        for separator in SEPARATORS:
            for width in (3, 6):
                rows = [[str(i), *draw.choices(WORDS, k=width - 1)] for i in range(40)]
                column = draw.randrange(width)
                keys, lines = [row[column] for row in rows], encoded(rows, separator)
                header = encoded([[f"c{i}" for i in range(width)]], separator)[0]
                with self.subTest(separator=separator, width=width):
                    self.check("part-0", b"", keys, lines, ["--key", column + 1])
                    self.check("part-0", header, keys, lines, ["--key", f"c{column}"])

    def test_rows_that_hold_other_marks(self):
        for row, key in [
            ("{i}|Buyer#0{i}|k{k}|1.50|bold, blue|", 3),
            ("2024-06-01 10:00:0{k},k{k},{i}", 2),
            ("2024-06-01 10:00:0{k}|some text {i}|k{k}", 3),
            ("{i},5;k{k};2,5;3,75", 2),
            ("{i}::A Film (1999)::Drama|War::k{k}", 4),
            ("k{k}\t1,2,3,{i}", 1),
            ("{i}\x01a,b,c,d\x02e\x01k{k}", 3),
            ("{i} | k{k} | some text", 2),
            ("Long Film::k{k}", 2),
            ("{i}::k{k}", 2),
            ("{i}:Ann Lee:k{k}", 3),
            ("{i}#k{k}#Ann Lee#x", 2),
            ("10:05:0{k} k{k} text", 2),
            ("fd12:0:0:0:0:0:0:{i} k{k} text", 2),
            ("fd12::{i} k{k} text", 2),
            ("user{i}:x:k{k}:/home", 3),
            ('"Smith, J {i}",k{k},"a b c d"', 2),
            ("2024-06-01 10:05:00,250 INFO k{k} started, then stopped", 4),
            ("2024-06-01T10:05:00,250 k{k} {i}", 2),
            ('::1 - - [01/Jun/2024:10:00:00 +0000] "GET k{k} HTTP/1.1" 200 "(X11; Linux)"', 7),
            ("Jun 1 10:05:00 k{k} sshd[{i}]: closed, bye", 4),
        ]:
            with self.subTest(row=row):
                lines = [(row.format(i=i, k=i % 3) + "\n").encode() for i in range(12)]
                self.check("data", b"", [f"k{i % 3}" for i in range(12)], lines, ["--key", key])

    def test_what_stays_ambiguous_is_refused_until_a_flag_settles_it(self):
        lines = [b"Ann Lee,30\n", b"Bob Roy,41\n"]
        self.save("data", b"", lines)
        self.refuses(1, "--separator ',', or --format log", "index build data --key 1 -o i")
        self.check("data", b"", ["Ann Lee", "Bob Roy"], lines, ["--key", 1, "--separator", ","])
        self.check("data", b"", ["Ann", "Bob"], lines, ["--key", 1, "--format", "log"])
        self.save("data", b"", [b"a;b,c,d\n", b"e;f,g,h\n"])
        self.refuses(1, "either ';' or ','", "index build data --key 2 -o i")

    def test_a_row_with_too_many_fields_is_told(self):
        for text, words in [
            ("1,a,k\n" * 30000 + "2,b, c,k\n", "1 row has more fields"),
            ('1,"a",k\n' * 3 + '2,"b",c,k\n' * 2, "2 rows have more fields"),
            ("1,'b, c',k\n" * 3, "a field in single quotes"),
            ("1,'Til then,k\n" * 3, ""),
        ]:
            said = self.call("index build --key 3 -o i", self.write("data", text)).stderr
            self.assertIn(words, said)
            self.assertEqual(bool(words), bool(said), said)

    def test_spellings_of_a_separator(self):
        lines = [b"a b\x01c\n", b"d\x01e f\n"]
        for spelling in ("ctrl-a", "^A", "\\001", "\\x01", "\\u0001", "\x01"):
            self.check("data", b"", ["c", "e f"], lines, ["--key", 2, "--separator", spelling])


class Escapes(Indexing):
    def test_backslashes(self):
        draw = random.Random(2)
        for separator, field in ((",", as_spark), ("|", as_hive)):
            texts = ["plain", 'say "a, b" twice', "C:\\dir\\", 'a"\\', "a|b", "up\ndown", 'x",\\']
            rows = [[str(i), *draw.choices(texts, k=2)] for i in range(60)]
            lines = encoded(rows, separator, field)
            for column in (1, 2):
                keys = [row[column] for row in rows]
                self.check("data", b"", keys, lines, ["--key", column + 1])
                header = encoded(["abc"], separator)[0]
                self.check("data", header, keys, lines, ["--key", "abc"[column]])

    def test_a_backslash_that_escapes_nothing(self):
        lines = [b'1,"C:\\a, b\\",k\n', b"2,C:\\,m\n", b'3,"{""a"":""\\""""}",k\n']
        self.check("data.csv", b"", ["k", "m", "k"], lines, ["--key", 3])

    def test_an_escape_far_into_the_file_is_not_passed_over(self):
        for name, last in (("spark", b'1,"a \\"b, c\\"",late\n'), ("hive", b"1,b\\,c,late\n")):
            lines = [b"1," + b"x" * 100 + b",early\n"] * 3000 + [last]
            self.save("data", b"", lines)
            self.refuses(1, "data:3001: a backslash", "index build data --key 3 -o i")
            keys = ["early"] * 3000 + ["late"]
            self.check("data", b"", keys, lines, ["--key", 3, "--escape", name], 1 << 16)
            self.assertEqual(self.json("index stats i")["records"], 3001)


class Directives(Indexing):
    def test_logs_that_name_their_fields(self):
        for directive, separator, agent in [
            ("#Fields: date agent uri", " ", "a+b"),
            ("#Fields: date agent uri", " ", '"a b"'),
            ("#Fields: date agent uri", "\t", "a b"),
            ("#Fields: date,agent,uri", ",", "a b"),
            ("#fields\tdate\tagent\turi", "\t", "a b"),
        ]:
            head = f"#Software: A Server 1.0\n{directive}\n".encode()
            lines = encoded([["2024-06-01", agent, f"/{i % 3}"] for i in range(9)], separator)
            keys = [f"/{i % 3}" for i in range(9)]
            for key in (3, "uri"):
                self.check(
                    "log", head, [*keys, None, *keys], [*lines, head, *lines], ["--key", key]
                )

    def test_fields_that_change(self):
        self.write("log", "#Fields: a b\n1 2\n#Fields: b a\n2 1\n")
        self.refuses(1, "log:3: the log's fields change", "index build log --key b -o i")


if __name__ == "__main__":
    main()
