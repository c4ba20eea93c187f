"""Input past a limit is refused soon and in little memory, by every reader."""

import gzip
import itertools
import resource
import subprocess
import unittest
import zlib

from readers import READERS, RECORDS, ReaderCase, clean
from support import BERTH, main

MIB = 1 << 20


def capped(memory):
    """Processor time is capped too, since a busy machine stretches the clock's."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    return cap


def starts_capped():
    done = subprocess.run([BERTH, "--version"], capture_output=True, preexec_fn=capped(1024 * MIB))
    return done.returncode == 0


def bomb(start, line):
    """A gigabyte of the line, in gzip."""
    return gzip.compress(start.encode()) + gzip.compress(line.encode() * (MIB // len(line))) * 1024


@unittest.skipUnless(starts_capped(), "a sanitizer needs more address space")
class Limits(ReaderCase):
    def refusal(self, words, chunks=(), memory=1024 * MIB, source="standard input"):
        with open(self.dir / "said", "w") as said:
            child = subprocess.Popen(
                [BERTH, *words],
                cwd=self.dir,
                env=self.env,
                stdin=subprocess.PIPE,
                stdout=said,
                stderr=said,
                bufsize=0,
                preexec_fn=capped(memory),
            )
        with child:
            try:
                for chunk in chunks:
                    child.stdin.write(chunk)
            except BrokenPipeError:
                pass
        self.assertIn(child.returncode, (1, 2), self.read("said"))
        last = self.read("said").splitlines()[-1]
        self.assertRegex(last, f"^berth: {source}[:,]")
        return last

    def each_reader(self, cause, make):
        for reader in READERS:
            with self.subTest(reader=reader.name):
                self.assertRegex(self.refusal(self.words(reader, "-"), make(reader)), cause)

    def test_a_cut_gzip_file(self):
        self.each_reader("cut short", lambda reader: [gzip.compress(clean(reader).encode())[:-9]])

    def test_a_line_without_end(self):
        def make(reader):
            start = clean(reader) + '{"jobID": "' * (reader.name == "rumen")
            return itertools.chain([start.encode()], itertools.repeat(b"x" * 65536))

        self.each_reader("than 16? MiB", make)

    def test_gzip_of_blank_lines(self):
        self.each_reader("250-fold|1 MiB", lambda reader: [bomb(clean(reader), "\n")])

    def test_gzip_of_one_valid_line(self):
        def make(reader):
            lines = clean(reader).splitlines(keepends=True)
            at = {"fsck": 3, "rumen": 1}.get(reader.name, len(lines) - 1)
            line = lines[at].replace("\n", ",\n") if reader.name == "rumen" else lines[at]
            return [bomb("".join(lines[:at]), line)]

        self.each_reader("250-fold|1 MiB|65535 slots|twice", make)

    def test_gzip_of_blocks_without_end(self):
        def blocks(start, line):
            packer = zlib.compressobj(1, wbits=31)
            yield packer.compress(start)
            lines = b"".join(line % i for i in range(10000, 20000))
            for batch in itertools.count(1):
                yield packer.compress(lines.replace(b"@", b"%d" % batch))

        # A smaller cap is reached in the same way, and sooner.
        for start, line in [
            (b"block,bytes,node\n", b"b@%d,1,n\n"),
            (b"", b"0. blk_@%d_1 len=1 repl=1 [/r/n:1]\n"),
        ]:
            said = self.refusal(["inspect", "-", "--exact"], blocks(start, line), 256 * MIB)
            self.assertRegex(said, r"input:\d+: out of memory, as the input is too large")

    def index_refusal(self, reader):
        words = f"index build in {reader.command} --threads 2 -o i".split()
        said = self.refusal(words, source="in")
        self.assertFalse((self.dir / "i").exists())
        return said

    def test_records_in_gzip_are_not_unpacked(self):
        for reader in RECORDS:
            for packed in (gzip.compress(clean(reader).encode())[:-9], bomb(clean(reader), "\n")):
                (self.dir / "in").write_bytes(packed)
                self.assertIn("compressed with gzip", self.index_refusal(reader))

    def test_a_record_without_end(self):
        for reader in RECORDS:
            with self.subTest(reader=reader.name), open(self.dir / "in", "wb") as file:
                text = clean(reader) * 100
                file.write(text.encode())
                file.truncate(4096 * MIB)  # a hole, which takes no room
                said = self.index_refusal(reader)
                self.assertIn("in:%d: a record is longer than 256" % (text.count("\n") + 1), said)

    def test_nesting(self):
        for command, start in [
            ("inspect", b'{"a":'),
            ("inspect layout.csv --topology", b'{"children":['),
            ("generate --scenario", b'{"vary":'),
        ]:
            with self.subTest(command=command):
                said = self.refusal([*command.split(), "-"], [start * 10000])
                self.assertRegex(said, "64 levels|nested|mapping")

    def test_what_flags_ask_for(self):
        for cause, flags in [
            ("to 10000000", "generate --nodes 10000001"),
            ("to 100000000", "generate --blocks 100000001"),
            ("a billion replicas", "generate --blocks 100000000 --replicas 11"),
            ("10,000", "simulate --vary nodes=1..1e12"),
            ("10,000", "simulate --vary nodes=1..101 --vary blocks=1..100"),
            ("1,000,000", "simulate --vary nodes=1..2 --runs 500001"),
        ]:
            with self.subTest(flags=flags):
                self.refuses(2, cause, flags)


if __name__ == "__main__":
    main()
