import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.junit.After;
import org.junit.Before;
import org.junit.Rule;
import org.junit.rules.TemporaryFolder;
import org.junit.rules.Timeout;

/** A cluster for one test. Every file holds a start of DATA. */
public abstract class Case {
    static final String FACTORY = "dfs.datanode.fsdataset.factory", BERTH = "dfs.datanode.berth.";
    static final String STOCK = "org.apache.hadoop.hdfs.server.datanode.fsdataset.impl.FsDatasetFactory";
    static final String CHUNKED = "blk_-?\\d+\\.(\\d+|rbw)", PLAIN = "blk_-?\\d+";
    static final int MIB = 1 << 20, BLOCK = 4 * MIB;
    static final byte[] DATA = new byte[24 * MIB];

    static {
        new Random(1).nextBytes(DATA);
    }

    @Rule public final TemporaryFolder folder = new TemporaryFolder();
    @Rule
    public final Timeout timeout =
            Timeout.seconds(Long.parseLong(System.getenv().getOrDefault("BERTH_PATIENCE", "600")));

    final Configuration conf = new HdfsConfiguration();
    MiniDFSCluster cluster;
    DistributedFileSystem files;

    @Before
    public void configure() {
        conf.set(FACTORY, "berth.datanode.ChunkStoreFactory");
        conf.set(BERTH + "chunk-size", "256k");
        conf.setInt("dfs.blocksize", BLOCK);
        conf.setInt("dfs.heartbeat.interval", 1);
        conf.setInt("dfs.namenode.redundancy.interval.seconds", 1);
        conf.setBoolean("dfs.namenode.redundancy.considerLoad", false);
        conf.setInt("dfs.client.retry.window.base", 10);
        conf.setInt("dfs.client.block.write.locateFollowingBlock.initial.delay.ms", 10);
        conf.setInt("dfs.client.block.write.locateFollowingBlock.retries", 14);
    }

    @After
    public void stop() {
        if (cluster != null) cluster.shutdown();
    }

    void start(int nodes) throws IOException {
        cluster = new MiniDFSCluster.Builder(conf, folder.getRoot()).numDataNodes(nodes).build();
        files = cluster.getFileSystem();
    }

    FSDataOutputStream create(String name, int replicas) throws IOException {
        return files.create(new Path(name), (short) replicas);
    }

    void write(String name, int size, int replicas) throws IOException {
        try (OutputStream out = create(name, replicas)) {
            out.write(DATA, 0, size);
        }
    }

    static void writeUpTo(FSDataOutputStream out, int size) throws IOException {
        out.write(DATA, (int) out.getPos(), size - (int) out.getPos());
    }

    /** Reads a file, checks its bytes, and gives their number. */
    int read(String name) throws IOException {
        try (InputStream in = files.open(new Path(name))) {
            byte[] bytes = in.readAllBytes();
            assertArrayEquals(Arrays.copyOf(DATA, bytes.length), bytes);
            return bytes.length;
        }
    }

    void check(String name, int size) throws IOException {
        assertEquals(name, size, read(name));
    }

    LocatedBlock lastBlock(String name) throws IOException {
        return files.getClient().getLocatedBlocks(name, 0).getLastLocatedBlock();
    }

    /** Each call starts a recovery anew, so one is given time to end. */
    void recoverLease(String name) throws Exception {
        for (int i = 0; i % 200 == 0 ? !files.recoverLease(new Path(name)) : !files.isFileClosed(new Path(name)); i++)
            Thread.sleep(50);
    }

    List<File> onDisk(String pattern) throws IOException {
        return onDisk(folder.getRoot(), pattern);
    }

    /** Files may come and go meanwhile. */
    static List<File> onDisk(File directory, String pattern) {
        File[] inner = directory.listFiles();
        if (inner == null) return directory.getName().matches(pattern) ? List.of(directory) : List.of();
        return Arrays.stream(inner).sorted().flatMap(file -> onDisk(file, pattern).stream()).toList();
    }

    /** Changes one byte of DATA where a chunk file has it. */
    static void damage(File file, int place) throws IOException {
        byte[] stored = Files.readAllBytes(file.toPath());
        try (RandomAccessFile out = new RandomAccessFile(file, "rw")) {
            for (int at = 0; at + 16 <= stored.length; at++) {
                if (!Arrays.equals(stored, at, at + 16, DATA, place, place + 16)) continue;
                out.seek(at);
                out.write(~stored[at]);
            }
        }
    }

    static void waitUntil(Callable<Boolean> condition) throws Exception {
        while (!condition.call()) Thread.sleep(50);
    }
}
