import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.util.Canceler;
import org.apache.hadoop.hdfs.util.DataTransferThrottler;

/** Emulates a DataNode's disks: the packets that are read from one wait their turn in its queue. */
final class Throttle extends DataTransferThrottler {
    private static final Pattern SENDING = Pattern.compile("Sending block (BP-[^:]+):blk_(\\d+)_(\\d+)");
    private static final int PACKET = 65536;
    private static final List<Thread> OTHER_CLIENTS = new ArrayList<>();

    private static final class Disk {
        /** A reader that comes back within this has only been sending its last packet. */
        private static final long SLACK_NANOS = 15_000_000;

        double rate;
        double keeps;
        long freeAt = System.nanoTime();

        void read(double bytes) {
            long until;
            synchronized (this) {
                long now = System.nanoTime();
                double share = freeAt > now ? keeps : 1;
                freeAt = (now - freeAt < SLACK_NANOS ? freeAt : now) + (long) (bytes * 1e9 / rate / share);
                until = freeAt;
            }
            while (until > System.nanoTime() && !Thread.currentThread().isInterrupted())
                LockSupport.parkNanos(until - System.nanoTime());
        }
    }

    private final DataNode node;
    private final Map<String, Disk> diskOfStorage = new HashMap<>();

    private Throttle(DataNode node, Map<String, String> options) throws Exception {
        super(1);
        this.node = node;
        String address = node.getDatanodeId().getIpAddr();
        Disk disk = null;
        try (var volumes = node.getFSDataset().getFsVolumeReferences()) {
            for (var volume : volumes) {
                if (disk == null || !options.containsKey("one-disk")) {
                    boolean slow = disk == null && address.equals(options.get("slow"));
                    disk = new Disk();
                    disk.rate = Double.parseDouble(options.get("rate")) / (slow ? 4 : 1);
                    disk.keeps = Double.parseDouble(options.getOrDefault("keeps", "1"));
                    if (address.equals(options.get("busy"))) keepBusy(disk);
                }
                diskOfStorage.put(volume.getStorageID(), disk);
            }
        }
    }

    /** Without a rate, the limits go. */
    static void apply(List<DataNode> nodes, Map<String, String> options) throws Exception {
        OTHER_CLIENTS.forEach(Thread::interrupt);
        OTHER_CLIENTS.clear();
        for (DataNode node : nodes) {
            Object server = node.getXferServer();
            Method set = server.getClass().getMethod("setReadThrottler", DataTransferThrottler.class);
            set.setAccessible(true);
            set.invoke(server, options.containsKey("rate") ? new Throttle(node, options) : null);
        }
    }

    private static void keepBusy(Disk disk) {
        Thread client = new Thread(() -> {
            while (!Thread.currentThread().isInterrupted()) disk.read(PACKET);
        });
        client.start();
        OTHER_CLIENTS.add(client);
    }

    @Override
    public void throttle(long bytes, Canceler canceler) {
        throttle(bytes);
    }

    /** Hadoop passes no block, but names the thread after it. Each 512 bytes have 4 of checksum. */
    @Override
    public void throttle(long bytes) {
        Matcher block = SENDING.matcher(Thread.currentThread().getName());
        if (!block.find()) throw new IllegalStateException("no block is being sent");
        var volume = node.getFSDataset().getVolume(new ExtendedBlock(
                block.group(1), Long.parseLong(block.group(2)), 0, Long.parseLong(block.group(3))));
        diskOfStorage.get(volume.getStorageID()).read(bytes * 512.0 / 516);
    }
}
