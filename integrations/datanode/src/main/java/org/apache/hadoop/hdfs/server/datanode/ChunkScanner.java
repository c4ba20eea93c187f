package org.apache.hadoop.hdfs.server.datanode;

import berth.datanode.ClosedReplica;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.common.DataNodeLockManager.LockLevel;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsDatasetSpi;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsVolumeSpi;
import org.apache.hadoop.util.AutoCloseableLock;

/**
 * Hadoop's block scanner walks Hadoop's own directories, so this hands it each replica in the chunk
 * store once a period. The moment follows from the block's id and the clock, and so a restart does
 * not start over. The class is in Hadoop's package because the scanner's queue is not public.
 */
public final class ChunkScanner {
    private final DataNode node;
    private final FsDatasetSpi<?> dataset;
    private final long period;
    private long doneUntil = System.currentTimeMillis();

    private ChunkScanner(DataNode node, FsDatasetSpi<?> dataset, long period) {
        this.node = node;
        this.dataset = dataset;
        this.period = period;
    }

    public static void schedule(
            ScheduledExecutorService timer, DataNode node, FsDatasetSpi<?> dataset, Configuration conf) {
        long period = new BlockScanner.Conf(conf).scanPeriodMs, step = Math.min(period, TimeUnit.MINUTES.toMillis(1));
        ChunkScanner scanner = new ChunkScanner(node, dataset, period);
        if (period > 0) timer.scheduleWithFixedDelay(scanner::step, step, step, TimeUnit.MILLISECONDS);
    }

    private void step() {
        long now = System.currentTimeMillis(), passed = now - doneUntil;
        doneUntil = now;
        try {
            for (String pool : pools())
                for (Replica replica : dataset.deepCopyReplica(pool)) {
                    long moment = replica.getBlockId() * 0x9e3779b97f4a7c15L >>> 2;
                    if (replica instanceof ClosedReplica && Math.floorMod(now - moment, period) < passed)
                        check(pool, (ClosedReplica) replica);
                }
        } catch (IOException | RuntimeException e) { // it would end the schedule
            DataNode.LOG.warn("Cannot pass the chunk store's replicas to the block scanner", e);
        }
    }

    private Set<String> pools() throws IOException {
        Set<String> pools = new HashSet<>();
        try (FsDatasetSpi.FsVolumeReferences volumes = dataset.getFsVolumeReferences()) {
            for (FsVolumeSpi volume : volumes) pools.addAll(Arrays.asList(volume.getBlockPoolList()));
        }
        return pools;
    }

    /** The scanner leaves a missing file to the directory scanner, which does not look at ours. */
    private void check(String pool, ClosedReplica replica) throws IOException {
        ExtendedBlock block = new ExtendedBlock(pool, new Block(replica));
        if (replica.blockDataExists()) {
            node.getBlockScanner().markSuspectBlock(replica.getStorageUuid(), block);
            return;
        }
        try (AutoCloseableLock lock = node.getDataSetLockManager().writeLock(LockLevel.BLOCK_POOl, pool)) {
            if (dataset.getVolume(block) != null && !dataset.contains(block))
                dataset.invalidateMissingBlock(pool, block.getLocalBlock());
        }
    }
}
