import berth.datanode.Store;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.server.blockmanagement.BlockManagerTestUtil;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.DataNodeTestUtils;
import org.apache.hadoop.io.IOUtils;

/**
 * One cluster with groups of DataNodes that differ in their settings, for bench/datanode.py. Each
 * line of input is a command, and is answered by a line of NAME=NUMBER words:
 *
 * <pre>
 * group NAME NODES KEY=VALUE...            write GROUP WRITERS REPLICAS BYTES BLOCK
 * throttle [rate=BYTES]                    read warm|cold             delete
 * </pre>
 */
public final class Experiment {
    private final byte[] piece = new byte[1 << 16];
    private final Configuration conf = new HdfsConfiguration();
    private final MiniDFSCluster cluster;
    private final DistributedFileSystem files;
    private final Map<String, List<DataNode>> groups = new HashMap<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final StringBuilder answer = new StringBuilder();
    private List<DataNode> written;

    private Experiment() throws IOException {
        new Random(1).nextBytes(piece);
        conf.setBoolean("dfs.namenode.redundancy.considerLoad", false);
        conf.setInt("dfs.datanode.scan.period.hours", -1);
        conf.setInt("dfs.datanode.handler.count", 1);
        conf.setInt("dfs.client.block.write.locateFollowingBlock.initial.delay.ms", 1);
        conf.setInt("dfs.client.block.write.locateFollowingBlock.retries", 16);
        cluster = new MiniDFSCluster.Builder(conf, new File("storage").getAbsoluteFile())
                .numDataNodes(0).storagesPerDatanode(1).build();
        files = cluster.getFileSystem();
    }

    public static void main(String[] unused) {
        try {
            Experiment experiment = new Experiment();
            BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
            for (String line; (line = in.readLine()) != null; ) System.out.println(experiment.run(line.split(" ")));
        } catch (Throwable e) {
            e.printStackTrace();
        }
        Runtime.getRuntime().halt(0);
    }

    private String run(String[] words) throws Exception {
        answer.setLength(0);
        switch (words[0]) {
            case "group" -> group(words[1], Integer.parseInt(words[2]), Server.options(words, 3));
            case "throttle" -> Throttle.apply(cluster.getDataNodes(), Server.options(words, 1));
            case "write" -> write(
                    groups.get(words[1]), Arrays.stream(words).skip(2).mapToInt(Integer::parseInt).toArray());
            case "read" -> read(words[1].equals("cold"));
            case "delete" -> delete();
            default -> throw new IllegalArgumentException(words[0]);
        }
        return answer.toString();
    }

    private void group(String name, int count, Map<String, String> settings) throws IOException {
        Configuration own = new Configuration(conf);
        settings.forEach(own::set);
        cluster.startDataNodes(own, count, true, null, null);
        List<DataNode> all = cluster.getDataNodes();
        groups.put(name, List.copyOf(all.subList(all.size() - count, all.size())));
    }

    /** Each writer's pipeline starts at a node of its own. It is `durable` once all is on the disks. */
    private void write(List<DataNode> group, int[] shape) throws Exception {
        written = group;
        int replicas = shape[1], bytes = shape[2];
        List<Callable<Void>> writers = new ArrayList<>();
        for (int writer = 0; writer < shape[0]; writer++) {
            InetSocketAddress[] pipeline = new InetSocketAddress[replicas];
            for (int i = 0; i < replicas; i++) pipeline[i] = group.get((writer + i) % group.size()).getXferAddress();
            var file = files.createFile(new Path("/data/" + writer)).recursive();
            file.replication((short) replicas).blockSize(shape[3]).favoredNodes(pipeline);
            writers.add(() -> {
                try (OutputStream out = file.build()) {
                    for (int done = 0; done < bytes; done += piece.length) out.write(piece);
                }
                return null;
            });
        }
        long[] before = clocks();
        for (Future<Void> writer : threads.invokeAll(writers)) writer.get();
        put("seconds", System.nanoTime() - before[0]);
        while (blocks().stream().anyMatch(file -> file.getName().endsWith(".rbw"))) Thread.sleep(5);
        for (File file : blocks()) IOUtils.fsync(file);
        putSince("durable", before);
        for (var block : files.getClient().getLocatedBlocks("/data/0", 0, bytes).getLocatedBlocks())
            for (var holder : block.getLocations())
                if (group.stream().noneMatch(node -> node.getXferPort() == holder.getXferPort()))
                    throw new IOException(block + " left its group");
    }

    private void read(boolean cold) throws Exception {
        if (cold)
            for (File file : blocks())
                new ProcessBuilder("dd", "if=" + file, "iflag=nocache", "count=0").start().waitFor();
        byte[] buffer = new byte[piece.length];
        long[] before = clocks();
        try (InputStream in = files.open(new Path("/data/0"))) {
            while (in.readNBytes(buffer, 0, buffer.length) > 0)
                if (!Arrays.equals(buffer, piece)) throw new IOException("a read gave other bytes");
        }
        putSince("seconds", before);
    }

    private void delete() throws Exception {
        files.delete(new Path("/data"), true);
        while (!blocks().isEmpty()) {
            BlockManagerTestUtil.computeInvalidationWork(cluster.getNamesystem().getBlockManager());
            List<Future<?>> beats = new ArrayList<>();
            for (DataNode node : written)
                beats.add(threads.submit(() -> {
                    DataNodeTestUtils.triggerHeartbeat(node);
                    return null;
                }));
            for (Future<?> beat : beats) beat.get();
        }
    }

    private static List<File> blocks() {
        List<File> found = new ArrayList<>(), left = new ArrayList<>(List.of(new File("storage/data")));
        while (!left.isEmpty()) {
            File next = left.remove(left.size() - 1);
            File[] inner = next.listFiles();
            if (inner != null) left.addAll(Arrays.asList(inner));
            else if (next.getName().startsWith("blk_")) found.add(next);
        }
        return found;
    }

    /** The time, the processors' time, and the time in each of the store's calls. */
    private static long[] clocks() {
        long[] clocks = new long[2 + Store.Call.values().length];
        clocks[1] = ProcessHandle.current().info().totalCpuDuration().orElseThrow().toNanos();
        for (Store.Call call : Store.Call.values()) clocks[2 + call.ordinal()] = Store.nanoseconds(call);
        clocks[0] = System.nanoTime();
        return clocks;
    }

    private void putSince(String name, long[] before) {
        long[] now = clocks();
        put(name, now[0] - before[0]);
        put("processor", now[1] - before[1]);
        for (Store.Call call : Store.Call.values())
            put(call.name(), now[2 + call.ordinal()] - before[2 + call.ordinal()]);
    }

    private void put(String name, long nanoseconds) {
        answer.append(name).append('=').append(nanoseconds / 1e9).append(' ');
    }
}
