import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;
import static org.junit.Assume.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DFSOutputStream;
import org.apache.hadoop.hdfs.DFSTestUtil;
import org.junit.Test;

/** DataNodes that are killed at any moment, and real disks that fill. */
public class FaultTest extends ProcessCase {
    private static void abandon(FSDataOutputStream out) throws IOException {
        DFSTestUtil.abortStream((DFSOutputStream) out.getWrappedStream());
    }

    @Test
    public void killsAtRandomLoseNothingSynced() throws Exception {
        conf.setInt("dfs.blocksize", DATA.length);
        NodeProcess node = node().start();
        Random random = new Random(1);
        for (int round = 0; round < 8; round++) {
            String name = "/file" + round;
            AtomicInteger synced = new AtomicInteger();
            if (round % 4 >= 2) {
                write(name, 500_003, 1);
                files.truncate(new Path(name), 200_001);
                waitUntil(() -> files.isFileClosed(new Path(name)));
            }
            FSDataOutputStream out = round % 4 >= 2 ? files.append(new Path(name)) : create(name, 1);
            Random sizes = new Random(round);
            CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> keepSyncing(out, sizes, synced));
            int enough = 1 + random.nextInt(4 * MIB);
            waitUntil(() -> synced.get() >= enough);
            node.kill();
            writer.get();
            abandon(out);
            node.conf.setBoolean(BERTH + "early-close", round % 2 == 0);
            node.start();
            recoverLease(name);
            int kept = read(name);
            assertTrue(kept + " of " + synced, kept >= synced.get());
        }
        assertEquals(0, cluster.getNamesystem().getCorruptReplicaBlocks());
    }

    /** Ends when a write fails. */
    private static void keepSyncing(FSDataOutputStream out, Random sizes, AtomicInteger synced) {
        try {
            for (int size = (int) out.getPos(); (size += 1 + sizes.nextInt(1 << sizes.nextInt(20))) < DATA.length; ) {
                writeUpTo(out, size);
                out.hsync();
                synced.set(size);
            }
        } catch (IOException e) {
            System.err.println("The writer has ended: " + e);
        }
    }

    @Test
    public void aWriterOutlivesOneOfThree() throws Exception {
        conf.setBoolean("dfs.client.block.write.replace-datanode-on-failure.best-effort", true);
        NodeProcess first = node().start();
        node().start();
        node().start();
        try (FSDataOutputStream out = create("/file", 3)) {
            writeUpTo(out, MIB + 1);
            out.hflush();
            first.kill();
            writeUpTo(out, BLOCK);
        }
        check("/file", BLOCK);
    }

    @Test
    public void anEarlyCloseOutlivesAnOrdinaryStop() throws Exception {
        conf.setBoolean(BERTH + "early-close", true);
        conf.set(BERTH + "buffer-size", "64m");
        NodeProcess node = node().start();
        write("/file", DATA.length, 1);
        node.terminate();
        node.start();
        check("/file", DATA.length);
    }

    /** The null method never makes anything durable, like a kill just after an early close. */
    @Test
    public void whatNeverBecameDurableIsNotReported() throws Exception {
        conf.set(BERTH + "method", "null");
        conf.setBoolean(BERTH + "discard-data", true);
        NodeProcess node = node().start();
        write("/file", MIB, 1);
        node.kill();
        File file = onDisk(CHUNKED).get(0);
        Files.move(file.toPath(), new File(file.getPath().replaceAll("\\d+$", "rbw")).toPath());
        node.start();
        assertEquals(0, lastBlock("/file").getLocations().length);
        assertEquals(0, onDisk("blk_.*").size());
    }

    @Test
    public void aFullDiskLosesNothingSynced() throws Exception {
        conf.setInt("dfs.blocksize", DATA.length);
        NodeProcess node = node();
        assumeTrue(run("mount", "-t", "tmpfs", "-o", "size=64m", "none", node.volume.getPath()));
        try {
            node.start();
            for (boolean restart : new boolean[] {false, true}) {
                String name = "/file" + restart;
                FSDataOutputStream out = create(name, 1);
                writeUpTo(out, MIB + 77);
                out.hsync();
                File filler = fill(node.volume);
                assertThrows(IOException.class, () -> {
                    writeUpTo(out, 20 * MIB);
                    out.hsync();
                });
                abandon(out);
                if (restart) {
                    node.kill();
                    node.start();
                }
                recoverLease(name);
                assertTrue(read(name) >= MIB + 77);
                Files.delete(filler.toPath());
                waitUntil(() -> files.getDataNodeStats()[0].getRemaining() > DATA.length);
                try (FSDataOutputStream more = files.append(new Path(name))) {
                    writeUpTo(more, 3 * MIB);
                }
                check(name, 3 * MIB);
            }
        } finally {
            node.kill();
            run("umount", node.volume.getPath());
        }
    }

    @Test
    public void anEarlyCloseThatFindsNoRoomIsNeverServed() throws Exception {
        conf.setBoolean(BERTH + "early-close", true);
        conf.set(BERTH + "chunk-size", "8m");
        NodeProcess node = node();
        assumeTrue(run("mount", "-t", "tmpfs", "-o", "size=64m", "none", node.volume.getPath()));
        try {
            node.start();
            FSDataOutputStream out = create("/file", 1);
            writeUpTo(out, MIB);
            waitUntil(() -> onDisk(CHUNKED).size() == 1);
            File filler = fill(node.volume);
            try (var shorter = new RandomAccessFile(filler, "rw")) {
                shorter.setLength(filler.length() - 100_000); // room for the checksums
            }
            try {
                writeUpTo(out, BLOCK);
                out.close();
            } catch (IOException e) {
                return; // the failure came in time for the client to hear of it
            }
            waitUntil(() -> lastBlock("/file").isCorrupt());
        } finally {
            node.kill();
            run("umount", node.volume.getPath());
        }
    }

    private static File fill(File volume) throws IOException {
        File filler = new File(volume, "filler");
        try (OutputStream out = Files.newOutputStream(filler.toPath())) {
            assertThrows(IOException.class, () -> {
                while (true) out.write(DATA, 0, 4096);
            });
        }
        return filler;
    }

    /** Only in a mount namespace of the test's own. */
    private static boolean run(String... command) throws Exception {
        return System.getenv("BERTH_APART") != null && new ProcessBuilder(command).start().waitFor() == 0;
    }
}
