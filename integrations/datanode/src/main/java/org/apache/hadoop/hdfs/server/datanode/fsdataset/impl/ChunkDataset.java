package org.apache.hadoop.hdfs.server.datanode.fsdataset.impl;

import berth.datanode.ChunkFile;
import berth.datanode.Chunked;
import berth.datanode.ClosedReplica;
import berth.datanode.OpenReplica;
import berth.datanode.Pool;
import berth.datanode.Settings;
import berth.datanode.Store;
import berth.datanode.Writers;
import java.io.BufferedInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.StorageType;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.BlockLocalPathInfo;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.common.DataNodeLockManager.LockLevel;
import org.apache.hadoop.hdfs.server.common.HdfsServerConstants.ReplicaState;
import org.apache.hadoop.hdfs.server.datanode.ChunkScanner;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.DataStorage;
import org.apache.hadoop.hdfs.server.datanode.Replica;
import org.apache.hadoop.hdfs.server.datanode.ReplicaAlreadyExistsException;
import org.apache.hadoop.hdfs.server.datanode.ReplicaHandler;
import org.apache.hadoop.hdfs.server.datanode.ReplicaInPipeline;
import org.apache.hadoop.hdfs.server.datanode.ReplicaInfo;
import org.apache.hadoop.hdfs.server.datanode.StorageLocation;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsVolumeReference;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsVolumeSpi;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.LengthInputStream;
import org.apache.hadoop.hdfs.server.protocol.NamespaceInfo;
import org.apache.hadoop.metrics2.MetricsCollector;
import org.apache.hadoop.metrics2.MetricsRecordBuilder;
import org.apache.hadoop.metrics2.lib.Interns;
import org.apache.hadoop.util.AutoCloseableLock;
import org.apache.hadoop.util.Daemon;
import org.apache.hadoop.util.ShutdownHookManager;

/**
 * Hadoop's dataset, with new replicas in the chunk store. Plain ones are left to Hadoop's own code.
 * The class is in Hadoop's package because the one that it extends is not public.
 */
public final class ChunkDataset extends FsDatasetImpl {
    /** Ahead of the hooks of Hadoop's volumes. */
    private static final int HOOK_PRIORITY = 40;

    private final Settings settings;
    private final Writers writers;
    private final ChunkTransitions transitions;
    private final ScheduledExecutorService timer = Executors.newScheduledThreadPool(2, new Daemon.DaemonFactory());
    private final Runnable drain;

    public ChunkDataset(DataNode node, DataStorage storage, Configuration conf, Settings settings) throws IOException {
        super(node, storage, conf);
        this.settings = settings;
        writers = new Writers(settings);
        transitions = new ChunkTransitions(this, writers);
        drain = writers::drain;
        ShutdownHookManager.get().addShutdownHook(drain, HOOK_PRIORITY);
        timer.scheduleWithFixedDelay(writers::syncWaiting, 1, 1, TimeUnit.SECONDS);
        ChunkScanner.schedule(timer, node, this, conf);
        LOG.info("New blocks go to Berth's chunk store: {}", settings);
    }

    private Chunked chunked(ExtendedBlock block) {
        return Chunked.of(volumeMap.get(block.getBlockPoolId(), block.getBlockId()));
    }

    private Pool pool(FsVolumeSpi volume, String pool) {
        return new Pool(new File(((FsVolumeImpl) volume).getCurrentDir(), pool), settings);
    }

    // Starting and stopping

    @Override
    public void addBlockPool(String pool, Configuration conf) throws IOException {
        AddBlockPoolException failed = new AddBlockPoolException();
        try {
            super.addBlockPool(pool, conf);
        } catch (AddBlockPoolException e) {
            failed.mergeException(e);
        }
        try (FsVolumeReferences volumes = getFsVolumeReferences()) {
            for (FsVolumeSpi volume : volumes) {
                try {
                    if (!failed.getFailingVolumes().containsKey(volume)) load(volume, pool);
                } catch (IOException e) {
                    failed.getFailingVolumes().put(volume, e);
                }
            }
        }
        if (failed.hasExceptions()) throw failed;
    }

    @Override
    public void addVolume(StorageLocation location, List<NamespaceInfo> spaces) throws IOException {
        super.addVolume(location, spaces);
        try (FsVolumeReferences volumes = getFsVolumeReferences()) {
            for (FsVolumeSpi volume : volumes)
                if (volume.getStorageLocation().equals(location))
                    for (NamespaceInfo space : spaces) load(volume, space.getBlockPoolID());
        }
    }

    private void load(FsVolumeSpi volume, String pool) throws IOException {
        if (volume.getStorageType() == StorageType.PROVIDED) return;
        for (Pool.Found found : pool(volume, pool).open()) {
            ReplicaInfo replica = found.state == ReplicaState.FINALIZED
                    ? new ClosedReplica(found.block, volume, found.file)
                    : new OpenReplica(found.block, found.state, volume, found.file, 0, writers);
            if (replica instanceof OpenReplica) ((OpenReplica) replica).setWriter(null);
            ReplicaInfo other = volumeMap.addAndGet(pool, replica);
            FsVolumeImpl own = (FsVolumeImpl) volume;
            own.incrNumBlocks(pool);
            // Of two with the same stamp and length, Hadoop keeps the first.
            if (other != replica && other.getState() == ReplicaState.FINALIZED)
                own.resolveDuplicateReplicas(pool, other, replica, volumeMap);
            else if (other != replica) own.resolveDuplicateReplicas(pool, replica, other, volumeMap);
        }
    }

    /** Hadoop saves a list of the replicas here, and at its next start would take them all for plain ones. */
    @Override
    public void shutdownBlockPool(String pool) {
        writers.drain();
        try (AutoCloseableLock lock = acquireDatasetLockManager().writeLock(LockLevel.BLOCK_POOl, pool)) {
            volumeMap.replicas(pool, all -> {
                while (all.hasNext())
                    if (Chunked.of(all.next()) != null) all.remove();
            });
            super.shutdownBlockPool(pool);
        }
    }

    @Override
    public void shutdown() {
        timer.shutdown();
        writers.drain();
        if (!ShutdownHookManager.get().isShutdownInProgress()) ShutdownHookManager.get().removeShutdownHook(drain);
        super.shutdown();
    }

    // Writing

    @Override
    public ReplicaHandler createRbw(StorageType type, String storage, ExtendedBlock block, boolean lazy, long stamp)
            throws IOException {
        return adopt(block, super.createRbw(type, storage, block, lazy, stamp), ChunkFile.OPEN);
    }

    @Override
    public ReplicaHandler createTemporary(StorageType type, String storage, ExtendedBlock block, boolean transfer)
            throws IOException {
        return adopt(block, super.createTemporary(type, storage, block, transfer), ChunkFile.TEMPORARY);
    }

    /** Hadoop has chosen a volume and reserved room for a plain replica. One of ours takes its place. */
    private ReplicaHandler adopt(ExtendedBlock block, ReplicaHandler created, String suffix) throws IOException {
        ReplicaInfo plain = created.getReplica().getReplicaInfo();
        FsVolumeSpi volume = plain.getVolume();
        if (volume.isTransientStorage()) return created;
        String pool = block.getBlockPoolId();
        try (AutoCloseableLock lock = transitions.lock(pool, plain)) {
            if (volumeMap.get(pool, plain.getBlockId()) != plain)
                throw new ReplicaAlreadyExistsException(block + " changed while it was being created");
            File directory = pool(volume, pool).directory(plain.getBlockId());
            ChunkFile file = new ChunkFile(directory, plain.getBlockId(), suffix, 0, settings);
            OpenReplica replica =
                    new OpenReplica(plain, plain.getState(), volume, file, plain.getBytesReserved(), writers);
            plain.deleteBlockData();
            volumeMap.add(pool, replica);
            return new ReplicaHandler(replica, reference(created, volume));
        } catch (IOException e) {
            created.close();
            throw e;
        }
    }

    /** The handler does not give out its own, which holds the volume even if that is being removed. */
    private static FsVolumeReference reference(ReplicaHandler holder, FsVolumeSpi volume) {
        return new FsVolumeReference() {
            @Override
            public FsVolumeSpi getVolume() {
                return volume;
            }

            @Override
            public void close() throws IOException {
                holder.close();
            }
        };
    }

    @Override
    public void finalizeBlock(ExtendedBlock block, boolean syncDirectory) throws IOException {
        if (chunked(block) == null) super.finalizeBlock(block, syncDirectory);
        else transitions.finalizeBlock(block, syncDirectory);
    }

    @Override
    public ReplicaInPipeline convertTemporaryToRbw(ExtendedBlock block) throws IOException {
        return chunked(block) == null ? super.convertTemporaryToRbw(block) : transitions.temporaryToOpen(block);
    }

    @Override
    public ReplicaHandler append(ExtendedBlock block, long stamp, long length) throws IOException {
        return chunked(block) == null ? super.append(block, stamp, length) : transitions.append(block, stamp, length);
    }

    @Override
    public ReplicaHandler recoverAppend(ExtendedBlock block, long stamp, long length) throws IOException {
        return chunked(block) == null
                ? super.recoverAppend(block, stamp, length)
                : transitions.recoverAppend(block, stamp, length);
    }

    @Override
    public Replica recoverClose(ExtendedBlock block, long stamp, long length) throws IOException {
        return chunked(block) == null
                ? super.recoverClose(block, stamp, length)
                : transitions.recoverClose(block, stamp, length);
    }

    @Override
    public Replica updateReplicaUnderRecovery(ExtendedBlock block, long recovery, long newId, long length)
            throws IOException {
        return chunked(block) == null
                ? super.updateReplicaUnderRecovery(block, recovery, newId, length)
                : transitions.finishRecovery(block, recovery, newId, length);
    }

    /** Hadoop deletes the files next: never into its trash, and those of a recovery by a plain block's name. */
    @Override
    boolean removeReplicaFromMem(ExtendedBlock block, FsVolumeImpl volume) {
        ReplicaInfo replica = volumeMap.get(block.getBlockPoolId(), block.getBlockId());
        if (!super.removeReplicaFromMem(block, volume)) return false;
        Chunked own = Chunked.of(replica);
        try {
            if (own instanceof ClosedReplica && trashEnabled(block.getBlockPoolId()))
                ((ClosedReplica) own).copyToTrash(new File(volume.getCurrentDir(), block.getBlockPoolId()));
        } catch (IOException e) {
            LOG.error("Cannot put {} into the trash, so it stays on the disk until a restart", block, e);
            return false;
        }
        if (own != null && own != replica) ((ReplicaInfo) own).deleteBlockData();
        return true;
    }

    /** A hard link would give a plain block's name to a chunk file. */
    @Override
    ReplicaInfo moveReplicaToVolumeOnSameMount(ExtendedBlock block, ReplicaInfo replica, FsVolumeReference target)
            throws IOException {
        return replica instanceof Chunked
                ? copyReplicaToVolume(block, replica, target)
                : super.moveReplicaToVolumeOnSameMount(block, replica, target);
    }

    // Reading

    @Override
    ReplicaInfo validateBlockFile(String pool, long id) {
        ReplicaInfo own = (ReplicaInfo) Chunked.of(volumeMap.get(pool, id));
        return own != null && own.blockDataExists() ? own : super.validateBlockFile(pool, id);
    }

    @Override
    public boolean contains(ExtendedBlock block) {
        Chunked own = chunked(block);
        return own == null ? super.contains(block) : ((ReplicaInfo) own).blockDataExists();
    }

    @Override
    public InputStream getBlockInputStream(ExtendedBlock block, long offset) throws IOException {
        Chunked own = Chunked.of(volumeMap.get(block.getBlockPoolId(), block.getLocalBlock()));
        return own == null ? super.getBlockInputStream(block, offset) : own.read(offset, () -> reportBad(block));
    }

    /**
     * Hadoop hands out a replica's descriptors, for a short-circuit read, only if this stream is a
     * file's own. Otherwise it tells the client to read over the socket.
     */
    @Override
    public LengthInputStream getMetaDataInputStream(ExtendedBlock block) throws IOException {
        boolean chunked = chunked(block) != null;
        LengthInputStream sums = super.getMetaDataInputStream(block);
        return sums == null || !chunked ? sums : new LengthInputStream(new BufferedInputStream(sums), sums.getLength());
    }

    @Override
    public BlockLocalPathInfo getBlockLocalPathInfo(ExtendedBlock block) throws IOException {
        BlockLocalPathInfo paths = super.getBlockLocalPathInfo(block);
        if (Block.isBlockFilename(new File(paths.getBlockPath()))) return paths;
        throw new IOException(block + " is in the chunk store, and can be read only through its DataNode");
    }

    @Override
    public void cache(String pool, long[] ids) {
        long[] plain = Arrays.stream(ids).filter(id -> Chunked.of(volumeMap.get(pool, id)) == null).toArray();
        cacheManager.numBlocksFailedToCache.add(ids.length - plain.length);
        super.cache(pool, plain);
    }

    // Checking

    void reportBad(ExtendedBlock block) {
        try {
            datanode.reportBadBlocks(block);
        } catch (IOException e) {
            LOG.warn("Cannot report that {} is damaged", block, e);
        }
    }

    /** Only the directory scanner asks, to compare this with Hadoop's own directories. */
    @Override
    public List<ReplicaInfo> getFinalizedBlocks(String pool) {
        List<ReplicaInfo> plain = super.getFinalizedBlocks(pool);
        plain.removeIf(replica -> Chunked.of(volumeMap.get(pool, replica.getBlockId())) != null);
        return plain;
    }

    @Override
    public void checkAndUpdate(String pool, FsVolumeSpi.ScanInfo found) throws IOException {
        if (Chunked.of(volumeMap.get(pool, found.getBlockId())) == null) super.checkAndUpdate(pool, found);
    }

    @Override
    public void getMetrics(MetricsCollector collector, boolean all) {
        super.getMetrics(collector, all);
        MetricsRecordBuilder record = collector.addRecord("BerthChunkStore");
        for (Store.Call call : Store.Call.values()) {
            String name = call.name().charAt(0) + call.name().substring(1).toLowerCase(Locale.ROOT);
            record.addCounter(Interns.info("Berth" + name + "Nanos", "Time in the store"), Store.nanoseconds(call));
        }
    }
}
