"""Every reader gives the clean file's result for the same file as people save it."""

import gzip

from readers import READERS, RECORDS, ReaderCase, clean
from support import main, rows

TABLES = {"table", "rows"}
TITLED = TABLES | {"lines"}
ALL = TITLED | {"document"}
# A line of these is whatever it says, so only a comment can be told from the data.
BARE = {"hostfile", "ids"}


def header(change):
    def changed(reader):
        first, rest = clean(reader).split("\n", 1)
        return change(first) + "\n" + rest

    return changed


def titled(reader):
    return "# " * (reader.name in BARE) + "Export of 1 May\n\n" + clean(reader)


def each_line(pattern):
    return lambda reader: "".join(pattern % line for line in clean(reader).splitlines())


def replaced(old, new):
    return lambda reader: clean(reader).replace(old, new)


def encoded(encoding):
    return lambda reader: clean(reader).encode(encoding)


def quoted(reader, point="."):
    lines = ['"' + line.replace(",", '","') + '"\n' for line in reader.sample.splitlines()]
    return "".join(lines).replace("·", point)


def spreadsheet(reader):
    text = reader.sample.replace(",", ";").replace("·", ",").replace("64000000", "6,4E+07")
    return ("Export;;\n;;\n" + text + ";;\n").replace("\n", "\r\n").encode("cp1252")


VARIANTS = {
    "semicolons": (TABLES, replaced(",", ";")),
    "tabs": (TABLES, replaced(",", "\t")),
    "bars": ({"table"}, replaced(",", "|")),
    "spaces after commas": (TABLES, replaced(",", ", ")),
    "quotes": (TABLES, quoted),
    "decimal comma": (TABLES, lambda r: r.sample.replace(",", ";").replace("·", ",")),
    "decimal comma and tabs": (TABLES, lambda r: r.sample.replace(",", "\t").replace("·", ",")),
    "decimal comma in quotes": (TABLES, lambda reader: quoted(reader, ",")),
    "a spreadsheet's export": (TABLES, spreadsheet),
    "capitals": ({"table"}, header(str.upper)),
    "spaces in names": (
        {"table"},
        header(lambda h: h.title().replace("_", " ").replace(",", " , ")),
    ),
    "empty rows": (TABLES, each_line("%s\n,,\n")),
    "a title": (TITLED, titled),
    "empty lines": (ALL, each_line("\n%s\n")),
    "indented": (ALL, each_line("    %s\n")),
    "indented by a tab": (ALL, each_line("\t%s\n")),
    "trailing blanks": (ALL, each_line("%s  \n")),
    "an exponent": (ALL, replaced("64000000", "6.4E+07")),
    "Windows lines": (ALL, replaced("\n", "\r\n")),
    "old Mac lines": (ALL, replaced("\n", "\r")),
    "no last line feed": (ALL, lambda reader: clean(reader).rstrip("\n")),
    "a byte-order mark": (ALL, encoded("utf-8-sig")),
    "UTF-16": (ALL, encoded("utf-16")),
    "UTF-16 without a mark": (ALL, encoded("utf-16-be")),
    "Latin-1": (ALL, encoded("latin-1")),
    "gzip": (ALL, lambda reader: gzip.compress(clean(reader).encode())),
}


class Input(ReaderCase):
    def save(self, content):
        (self.dir / "in").write_bytes(content.encode() if isinstance(content, str) else content)
        return "in"

    def run_on(self, reader, content, status=0):
        return self.call(*self.words(reader, self.save(content)), status=status, env=self.env)

    def test_an_ordinary_file_gives_the_clean_result(self):
        for reader in READERS:
            expected = self.run_on(reader, clean(reader)).stdout
            for name, (forms, change) in VARIANTS.items():
                if reader.form in forms and change(reader) != clean(reader):
                    with self.subTest(reader=reader.name, variant=name):
                        self.assertEqual(self.run_on(reader, change(reader)).stdout, expected)

    def test_an_ordinary_file_of_records_has_the_same_keys(self):
        """Offsets and sizes follow the spelling. A file without usable offsets is refused."""
        for reader in RECORDS:
            build = f"index build {reader.command} --alpha 1 --block-size 1 -o i"
            for name, (forms, change) in VARIANTS.items():
                if reader.form not in forms:
                    continue
                with self.subTest(reader=reader.name, variant=name):
                    self.save(change(reader))
                    if name.startswith(("UTF-16", "gzip")):
                        self.refuses(1, name.split()[0], build, "in")
                        continue
                    counts = self.json(build, "in")
                    self.assertEqual((counts["records"], counts["records_without_key"]), (3, 0))
                    hits = rows(self.out("index query i é b --csv"))
                    hits.sort(key=lambda hit: int(hit["offset"]))
                    self.assertEqual([hit["key"] for hit in hits], ["é", "b", "é"])

    def test_a_row_of_totals_is_left_out(self):
        totals = {"layout": "Total,288000000,,,", "workers": "Sum,3,", "moves": "Total,,,128000000"}
        for reader in READERS:
            if reader.name in totals:
                done = self.run_on(reader, clean(reader) + totals[reader.name])
                self.assertEqual(done.stdout, self.run_on(reader, clean(reader)).stdout)
                self.assertIn("the row is a total", done.stderr)

    def test_a_contradiction_names_the_file_the_line_and_the_cause(self):
        for reader in READERS:
            if not reader.contradiction:
                continue
            with self.subTest(reader=reader.name):
                text = "\n" + clean(reader) + reader.contradiction + "\n"
                done = self.run_on(reader, text, status=1)
                self.assertIn("berth: in:%d: " % text.count("\n"), done.stderr)
                self.assertIn(reader.cause, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_repeats_are_found_among_ids_and_files_in_any_order(self):
        ids = [2**30 + 9, 5, 2**30 + 9 + 2**28, -(2**63) + 16, -5, 2**62 + 5]
        files = ["/d/b", "/d-a", "/d/a", "/d", "/é", "/e"]
        block = "%s 7 bytes, 1 block(s): OK\n0. blk_%d_1 len=7 repl=1 [/r/n:1]\n"
        for start, line in [("", block), ("file,block,bytes,node\n", "%s,blk_%d,7,n:1\n")]:
            text = start + "".join(line % pair for pair in zip(files, ids)) * 2
            saved = self.out("inspect - --write-layout -", stdin=text)
            found = [(row["file"], row["block"]) for row in rows(saved)]
            self.assertEqual(found, [(file, f"blk_{id}") for file, id in zip(files, ids)])


if __name__ == "__main__":
    main()
