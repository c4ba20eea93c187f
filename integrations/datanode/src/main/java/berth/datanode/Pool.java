package berth.datanode;

import java.io.File;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.server.common.HdfsServerConstants.ReplicaState;
import org.apache.hadoop.hdfs.server.datanode.BlockMetadataHeader;
import org.apache.hadoop.hdfs.server.datanode.DatanodeUtil;
import org.apache.hadoop.io.IOUtils;

/**
 * The chunk store's share of one block pool on one volume: the directory `chunks`, beside Hadoop's
 * `current`. A stock DataNode never looks there, so it neither serves nor deletes these replicas.
 */
public final class Pool {
    static final String RESTART = "restart";
    /** Only as Java writes numbers, so that no other name can stand for a replica's. */
    private static final String ID = "0|-?[1-9]\\d{0,18}", COUNT = "0|[1-9]\\d{0,17}";
    private static final Pattern NAME =
            Pattern.compile("blk_(" + ID + ")(?:_(" + COUNT + ")\\.meta|\\.(tmp|rbw|restart|" + COUNT + "))");

    /** A replica on the disk. */
    public static final class Found {
        public Block block;
        public ChunkFile file;
        public ReplicaState state;
        File meta;
    }

    final File root;
    private final Settings settings;
    /** Replicas that could not be opened, which stay on the disk. */
    final List<IOException> failures = new ArrayList<>();

    public Pool(File blockPool, Settings settings) {
        root = new File(blockPool, "chunks");
        this.settings = settings;
    }

    public File directory(long block) {
        return DatanodeUtil.idToBlockDir(root, block);
    }

    /** Each new name is made durable. */
    static void makeDirectory(File directory) throws IOException {
        if (directory.isDirectory()) return;
        makeDirectory(directory.getParentFile());
        Files.createDirectories(directory.toPath());
        IOUtils.fsync(directory.getParentFile());
    }

    /** Lists the replicas, mends those that were being written, and removes what a crash left of others. */
    public List<Found> open() throws IOException {
        List<Found> found = new ArrayList<>();
        if (root.exists())
            for (File upper : list(root))
                if (upper.isDirectory())
                    for (File directory : list(upper))
                        if (directory.isDirectory()) open(directory, found);
        return found;
    }

    private static File[] list(File directory) throws IOException {
        File[] files = directory.listFiles();
        if (files == null) throw new IOException("cannot list " + directory);
        return files;
    }

    private void open(File directory, List<Found> found) throws IOException {
        Map<Long, Long> stamps = new HashMap<>(), deadlines = new HashMap<>();
        Map<Long, String> suffixes = new HashMap<>();
        for (File file : list(directory)) {
            Matcher name = NAME.matcher(file.getName());
            if (!name.matches() || !fitsLong(name.group(1))) continue;
            long id = Long.parseLong(name.group(1));
            if (name.group(2) != null) stamps.merge(id, Long.parseLong(name.group(2)), Math::max);
            else if (name.group(3).equals(RESTART)) deadlines.put(id, takeDeadline(file));
            else if (name.group(3).equals(ChunkFile.TEMPORARY)) Files.delete(file.toPath());
            else suffixes.put(id, name.group(3));
        }
        for (Map.Entry<Long, Long> stamp : stamps.entrySet()) {
            Block block = new Block(stamp.getKey(), 0, stamp.getValue());
            File meta = new File(directory, DatanodeUtil.getMetaName(block.getBlockName(), stamp.getValue()));
            String suffix = suffixes.remove(block.getBlockId());
            try {
                Found replica = suffix == null ? null : open(block, suffix, meta, deadlines.get(block.getBlockId()));
                if (replica != null) found.add(replica);
                else Files.delete(meta.toPath());
            } catch (IOException e) {
                fail(new IOException(block + " in " + directory + ": " + e.getMessage(), e));
            }
        }
        for (long id : suffixes.keySet()) fail(new IOException("blk_" + id + " in " + directory + " has no checksums"));
    }

    private void fail(IOException failure) {
        Writers.LOG.warn("Leaving out {}", failure.getMessage());
        failures.add(failure);
    }

    private Found open(Block block, String suffix, File meta, Long deadline) throws IOException {
        boolean finalized = !suffix.equals(ChunkFile.OPEN);
        Found found = new Found();
        found.block = block;
        found.meta = meta;
        found.file = new ChunkFile(
                meta.getParentFile(), block.getBlockId(), suffix, finalized ? Long.parseLong(suffix) : 0, settings);
        boolean awaited = deadline != null && deadline > System.currentTimeMillis();
        found.state = finalized ? ReplicaState.FINALIZED : awaited ? ReplicaState.RBW : ReplicaState.RWR;
        if (!finalized) {
            try {
                if (meta.length() < BlockMetadataHeader.getHeaderSize()) throw new Store.Damaged("no checksums");
                found.file.recover();
            } catch (Store.Damaged e) {
                Writers.LOG.warn("Removing {}, of which nothing is durable", found.file.path());
                found.file.delete();
                return null;
            }
            Checksums.fit(meta, found.file, found.file.length());
        }
        block.setNumBytes(found.file.length());
        return found;
    }

    private static boolean fitsLong(String digits) {
        return new BigInteger(digits).bitLength() < Long.SIZE;
    }

    private static long takeDeadline(File file) throws IOException {
        String text = new String(Files.readAllBytes(file.toPath()), StandardCharsets.UTF_8);
        Files.delete(file.toPath());
        return text.matches("\\d{1,18}") ? Long.parseLong(text) : 0;
    }
}
