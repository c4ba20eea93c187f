import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileChecksum;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DFSOutputStream;
import org.apache.hadoop.hdfs.DFSTestUtil;
import org.apache.hadoop.hdfs.client.HdfsDataOutputStream;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.security.token.Token;
import org.junit.Test;

/** What Hadoop's client sees. */
public class ClientTest extends Case {
    @Test
    public void randomChangesMatchAnArray() throws Exception {
        change(1);
    }

    @Test
    public void alsoWithEarlyClosesAndChunksOfAnOddSize() throws Exception {
        conf.set(BERTH + "early-close", "true");
        conf.set(BERTH + "chunk-size", "100001");
        change(2);
    }

    /** Each change writes other bytes, so what was cut off would show if it came back. */
    private void change(long seed) throws Exception {
        conf.setInt("dfs.blocksize", MIB);
        start(3);
        Random random = new Random(seed);
        Path path = new Path("/file");
        byte[] model = new byte[DATA.length];
        int size = 0;
        create("/file", 3).close();
        for (int step = 0; step < 40; step++) {
            if (size > 0 && random.nextInt(4) == 0) {
                size -= 1 + random.nextInt(Math.min(size, 1 << random.nextInt(21)));
                files.truncate(path, size);
                waitUntil(() -> files.isFileClosed(path));
            } else try (FSDataOutputStream out = files.append(path)) {
                for (int writes = random.nextInt(4); writes > 0; writes--) {
                    int count = 1 + random.nextInt(1 << random.nextInt(21)), from = random.nextInt(MIB);
                    out.write(DATA, from, count);
                    System.arraycopy(DATA, from, model, size, count);
                    size += count;
                    if (random.nextBoolean()) continue;
                    if (random.nextBoolean()) out.hflush();
                    else out.hsync();
                    compare(model, size, random);
                }
            }
            if (step % 13 == 12) restart();
            compare(model, size, random);
        }
        assertEquals(0, onDisk(PLAIN).size());
        assertEquals(0, cluster.getNamesystem().getCorruptReplicaBlocks());
    }

    private void restart() throws Exception {
        cluster.restartDataNodes(true);
        cluster.waitActive();
        for (DataNode node : cluster.getDataNodes()) cluster.waitDatanodeFullyStarted(node, 600_000);
        cluster.triggerBlockReports();
    }

    private void compare(byte[] model, int size, Random random) throws IOException {
        try (FSDataInputStream in = files.open(new Path("/file"))) {
            assertArrayEquals(Arrays.copyOf(model, size), in.readAllBytes());
            for (int i = 0; i < 5 && size > 0; i++) {
                int from = random.nextInt(size);
                byte[] part = new byte[Math.min(size - from, 1 + random.nextInt(200_000))];
                in.readFully(from, part);
                assertArrayEquals(Arrays.copyOfRange(model, from, from + part.length), part);
            }
        }
    }

    @Test
    public void readersGoOnThroughAppends() throws Exception {
        conf.setInt("dfs.blocksize", DATA.length);
        start(1);
        write("/file", 12 * MIB + 5, 1);
        try (FSDataInputStream in = files.open(new Path("/file"))) {
            byte[] bytes = new byte[12 * MIB + 5];
            in.readFully(bytes, 0, 10);
            for (int i = 1; i <= 4; i++) {
                try (FSDataOutputStream out = files.append(new Path("/file"))) {
                    writeUpTo(out, bytes.length + i * 200_000);
                    out.hsync();
                    in.readFully(bytes, (int) in.getPos(), MIB);
                }
            }
            in.readFully(bytes, (int) in.getPos(), bytes.length - (int) in.getPos());
            assertArrayEquals(Arrays.copyOf(DATA, bytes.length), bytes);
        }
    }

    @Test
    public void aReaderFollowsAWriter() throws Exception {
        conf.setInt("dfs.blocksize", DATA.length);
        start(1);
        AtomicBoolean done = new AtomicBoolean();
        CompletableFuture<Void> reader;
        try (FSDataOutputStream out = create("/file", 1)) {
            writeUpTo(out, 1);
            out.hflush();
            reader = CompletableFuture.runAsync(() -> {
                try {
                    while (!done.get()) read("/file");
                } catch (IOException e) {
                    throw new AssertionError(e);
                }
            });
            for (int size = 77; size < 3 * MIB; size += 30_011) {
                writeUpTo(out, size);
                out.hflush();
            }
        }
        done.set(true);
        reader.get();
    }

    @Test
    public void thePipelineReplacesANode() throws Exception {
        start(4);
        try (FSDataOutputStream out = create("/file", 3)) {
            writeUpTo(out, MIB + 77);
            out.hflush();
            cluster.stopDataNode(((DFSOutputStream) out.getWrappedStream()).getPipeline()[1].getXferAddr());
            writeUpTo(out, 2 * MIB + 99);
            out.hflush();
            assertEquals(3, ((HdfsDataOutputStream) out).getCurrentBlockReplication());
        }
        ExtendedBlock block = lastBlock("/file").getBlock();
        for (DataNode node : cluster.getDataNodes())
            try (var in = node.getFSDataset().getBlockInputStream(block, 0)) {
                assertArrayEquals(Arrays.copyOf(DATA, 2 * MIB + 99), in.readAllBytes());
            }
        check("/file", 2 * MIB + 99);
    }

    @Test
    public void aLeaseIsRecovered() throws Exception {
        start(3);
        FSDataOutputStream out = create("/file", 3);
        writeUpTo(out, BLOCK + 1001);
        out.hflush();
        DFSTestUtil.abortStream((DFSOutputStream) out.getWrappedStream());
        recoverLease("/file");
        check("/file", BLOCK + 1001);
    }

    @Test
    public void aSnapshotKeepsWhatIsTruncated() throws Exception {
        start(1);
        write("/d/file", MIB + 3, 1);
        files.allowSnapshot(new Path("/d"));
        files.createSnapshot(new Path("/d"), "s");
        files.truncate(new Path("/d/file"), 300_007);
        waitUntil(() -> files.isFileClosed(new Path("/d/file")));
        check("/d/file", 300_007);
        check("/d/.snapshot/s/file", MIB + 3);
    }

    @Test
    public void fileChecksumsAreThoseOfPlainBlocks() throws Exception {
        start(1);
        write("/chunked", BLOCK + 999, 1);
        FileChecksum whole = files.getFileChecksum(new Path("/chunked"));
        FileChecksum part = files.getFileChecksum(new Path("/chunked"), 100_001);
        cluster.stopDataNode(0);
        conf.set(FACTORY, STOCK);
        cluster.startDataNodes(conf, 1, true, null, null);
        write("/plain", BLOCK + 999, 1);
        assertEquals(2, onDisk(PLAIN).size());
        assertEquals(files.getFileChecksum(new Path("/plain")), whole);
        assertEquals(files.getFileChecksum(new Path("/plain"), 100_001), part);
    }

    @Test
    public void erasureCodingRebuildsABlock() throws Exception {
        start(4);
        files.enableErasureCodingPolicy("XOR-2-1-1024k");
        files.setErasureCodingPolicy(new Path("/"), "XOR-2-1-1024k");
        write("/file", 5 * MIB + 7, 1);
        var lost = lastBlock("/file").getLocations()[0];
        cluster.stopDataNode(lost.getXferAddr());
        cluster.setDataNodeDead(lost);
        check("/file", 5 * MIB + 7);
        waitUntil(() -> lastBlock("/file").getLocations().length == 3);
        cluster.stopDataNode(lastBlock("/file").getLocations()[1].getXferAddr());
        check("/file", 5 * MIB + 7);
    }

    @Test
    public void aDeletedFileLeavesNothing() throws Exception {
        start(1);
        write("/closed", MIB, 1);
        FSDataOutputStream out = create("/open", 1);
        writeUpTo(out, MIB);
        out.hflush();
        DFSTestUtil.abortStream((DFSOutputStream) out.getWrappedStream());
        files.delete(new Path("/closed"), false);
        files.delete(new Path("/open"), false);
        cluster.triggerBlockReports(); // only so does the NameNode learn of an unfinished replica
        waitUntil(() -> onDisk("blk_.*").isEmpty());
    }

    @Test
    public void aLegacyShortCircuitReadFallsBack() throws Exception {
        conf.set("dfs.client.context", "legacy");
        conf.setBoolean("dfs.client.read.shortcircuit", true);
        conf.setBoolean("dfs.client.use.legacy.blockreader.local", true);
        conf.set("dfs.block.local-path-access.user", System.getProperty("user.name"));
        start(1);
        write("/file", MIB, 1);
        check("/file", MIB);
        assertTrue(files.getClient().getClientContext().getDisableLegacyBlockReaderLocal());
    }

    /** A real one needs libhadoop, which Maven does not have, so this makes the server's own call. */
    @Test
    public void noDescriptorIsHandedOut() throws Exception {
        start(1);
        write("/file", MIB, 1);
        DataNode node = cluster.getDataNodes().get(0);
        Field disabled = DataNode.class.getDeclaredField("fileDescriptorPassingDisabledReason");
        disabled.setAccessible(true);
        disabled.set(node, null);
        Method request = DataNode.class.getDeclaredMethod(
                "requestShortCircuitFdsForRead", ExtendedBlock.class, Token.class, int.class);
        request.setAccessible(true);
        ExtendedBlock block = lastBlock("/file").getBlock();
        Throwable refusal = assertThrows(InvocationTargetException.class, () -> request.invoke(node, block, null, 1));
        assertEquals(DataNode.ShortCircuitFdsUnsupportedException.class, refusal.getCause().getClass());
    }

    @Test
    public void aChunkFileCanBeAFilesContent() throws Exception {
        start(1);
        write("/file", 5, 1);
        File stored = onDisk(CHUNKED).get(0);
        files.copyFromLocalFile(new Path(stored.getPath()), new Path("/copy"));
        restart();
        try (FSDataInputStream in = files.open(new Path("/copy"))) {
            assertArrayEquals(Files.readAllBytes(stored.toPath()), in.readAllBytes());
        }
    }
}
