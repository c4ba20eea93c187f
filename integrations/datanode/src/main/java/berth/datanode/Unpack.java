package berth.datanode;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.DFSConfigKeys;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.server.common.HdfsServerConstants.ReplicaState;
import org.apache.hadoop.hdfs.server.datanode.DatanodeUtil;
import org.apache.hadoop.io.IOUtils;

/**
 * Turns the volumes of a stopped DataNode back into plain blocks, one at a time. A replica leaves the
 * chunk store only when its plain copy is durable, so the command can be killed and run again.
 */
public final class Unpack {
    private final Configuration conf = new HdfsConfiguration();
    private final List<IOException> failures = new ArrayList<>();
    private long count;

    private Unpack() {}

    public static void main(String[] volumes) {
        System.exit(run(volumes));
    }

    /** Gives the exit status. */
    public static int run(String... volumes) {
        if (volumes.length == 0 || volumes[0].startsWith("-")) {
            System.err.println("usage: hadoop berth.datanode.Unpack VOLUME...\n"
                    + "Turn each directory of dfs.datanode.data.dir back into plain blocks. Stop the DataNode first.");
            return 2;
        }
        Unpack unpack = new Unpack();
        for (String volume : volumes) {
            try {
                unpack.volume(new File(volume).getAbsoluteFile());
            } catch (IOException e) {
                unpack.failures.add(e);
            }
        }
        System.out.println("Unpacked " + unpack.count + (unpack.count == 1 ? " replica" : " replicas"));
        unpack.failures.forEach(failure -> System.err.println("berth: " + failure.getMessage()));
        return unpack.failures.isEmpty() ? 0 : 1;
    }

    private void volume(File volume) throws IOException {
        File current = new File(volume, "current");
        File[] pools = current.listFiles(file -> file.getName().startsWith("BP-"));
        if (pools == null || !new File(current, "VERSION").exists())
            throw new IOException(volume + " is no DataNode's volume; give a directory of dfs.datanode.data.dir");
        if (!Files.getOwner(current.toPath()).getName().equals(System.getProperty("user.name")))
            throw new IOException(volume + " belongs to " + Files.getOwner(current.toPath()) + "; run as that user");
        try (RandomAccessFile lock = new RandomAccessFile(new File(volume, "in_use.lock"), "rw")) {
            if (!tryLock(lock)) throw new IOException(volume + " is in use; stop its DataNode first");
            for (File pool : pools) pool(pool);
        }
    }

    private static boolean tryLock(RandomAccessFile file) throws IOException {
        try {
            return file.getChannel().tryLock() != null;
        } catch (OverlappingFileLockException e) {
            return false;
        }
    }

    private void pool(File directory) throws IOException {
        File current = new File(directory, "current");
        // A DataNode would trust the list that it saved at its last stop.
        String lists = conf.get(DFSConfigKeys.DFS_DATANODE_REPLICA_CACHE_ROOT_DIR_KEY, "");
        Files.deleteIfExists(new File(lists + current.getCanonicalPath(), "replicas").toPath());
        Pool pool = new Pool(directory, new Settings(new Configuration(false)));
        for (Pool.Found replica : pool.open()) {
            try {
                replica(replica, current, new File(directory, "tmp"));
                count++;
            } catch (IOException e) {
                failures.add(new IOException(replica.block + " stays in the chunk store: " + e.getMessage(), e));
            }
        }
        failures.addAll(pool.failures);
        removeIfEmpty(pool.root);
    }

    private static void replica(Pool.Found replica, File current, File drafts) throws IOException {
        Block block = replica.block;
        File finalized = DatanodeUtil.idToBlockDir(new File(current, "finalized"), block.getBlockId());
        File open = new File(current, "rbw");
        if (!isSuperseded(replica, finalized, true) && !isSuperseded(replica, open, false)) {
            File data = new File(drafts, block.getBlockName()), meta = new File(drafts, replica.meta.getName());
            replica.file.export(data);
            Files.copy(replica.meta.toPath(), meta.toPath(), StandardCopyOption.REPLACE_EXISTING);
            // The sticky bit pins a replica to its DataNode.
            Object mode = Files.getAttribute(replica.file.path().toPath(), "unix:mode");
            Files.setAttribute(data.toPath(), "unix:mode", mode);
            for (File directory : new File[] {finalized, open}) removePlain(block, directory);
            File target = replica.state == ReplicaState.FINALIZED ? finalized : open;
            Pool.makeDirectory(target);
            for (File draft : new File[] {meta, data}) {
                IOUtils.fsync(draft);
                Files.move(draft.toPath(), new File(target, draft.getName()).toPath(), StandardCopyOption.ATOMIC_MOVE);
            }
            IOUtils.fsync(target);
        }
        Files.delete(replica.file.path().toPath());
        Files.delete(replica.meta.toPath());
    }

    /** Whether a stock DataNode has since been given a later version. */
    private static boolean isSuperseded(Pool.Found replica, File directory, boolean finalized) {
        File data = new File(directory, replica.block.getBlockName());
        if (!data.exists()) return false;
        for (File meta : metaFiles(replica.block, directory)) {
            long later = Block.getGenerationStamp(meta.getName()) - replica.block.getGenerationStamp();
            boolean further = finalized && replica.state != ReplicaState.FINALIZED;
            if (later > 0 || later == 0 && (further || data.length() > replica.block.getNumBytes())) return true;
        }
        return false;
    }

    private static void removePlain(Block block, File directory) throws IOException {
        Files.deleteIfExists(new File(directory, block.getBlockName()).toPath());
        for (File meta : metaFiles(block, directory)) Files.delete(meta.toPath());
    }

    private static File[] metaFiles(Block block, File directory) {
        String prefix = block.getBlockName() + "_";
        File[] files = directory.listFiles((parent, name) -> name.startsWith(prefix) && Block.isMetaFilename(name));
        return files == null ? new File[0] : files;
    }

    private static void removeIfEmpty(File directory) {
        File[] inner = directory.listFiles(File::isDirectory);
        if (inner == null) return;
        for (File child : inner) removeIfEmpty(child);
        directory.delete();
    }
}
