package org.apache.hadoop.hdfs.server.datanode.fsdataset.impl;

import berth.datanode.Checksums;
import berth.datanode.ChunkFile;
import berth.datanode.Chunked;
import berth.datanode.ClosedReplica;
import berth.datanode.OpenReplica;
import berth.datanode.Writers;
import java.io.File;
import java.io.IOException;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.server.common.DataNodeLockManager.LockLevel;
import org.apache.hadoop.hdfs.server.common.HdfsServerConstants.ReplicaState;
import org.apache.hadoop.hdfs.server.datanode.ReplicaHandler;
import org.apache.hadoop.hdfs.server.datanode.ReplicaInPipeline;
import org.apache.hadoop.hdfs.server.datanode.ReplicaInfo;
import org.apache.hadoop.hdfs.server.datanode.ReplicaNotFoundException;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsVolumeReference;
import org.apache.hadoop.util.AutoCloseableLock;
import org.apache.hadoop.util.DiskChecker.DiskOutOfSpaceException;

/**
 * How a replica in the chunk store goes from one state of HDFS's protocol to the next. Each step
 * leaves files from which a restart gives the replica before it, the one after it, or one that waits
 * for recovery.
 */
final class ChunkTransitions {
    private interface Step<T> {
        T take(ReplicaInfo replica) throws IOException;
    }

    private final ChunkDataset dataset;
    private final Writers writers;

    ChunkTransitions(ChunkDataset dataset, Writers writers) {
        this.dataset = dataset;
        this.writers = writers;
    }

    AutoCloseableLock lock(String pool, ReplicaInfo replica) {
        return dataset.acquireDatasetLockManager().writeLock(LockLevel.VOLUME, pool, replica.getStorageUuid());
    }

    /** Takes a step on the block's replica, with its volume locked. */
    private <T> T locked(ExtendedBlock block, Step<T> step) throws IOException {
        ReplicaInfo seen = dataset.getReplicaInfo(block.getBlockPoolId(), block.getBlockId());
        try (AutoCloseableLock lock = lock(block.getBlockPoolId(), seen)) {
            ReplicaInfo replica = dataset.getReplicaInfo(block.getBlockPoolId(), block.getBlockId());
            require(Chunked.of(replica) != null && replica.getVolume() == seen.getVolume(), "has just moved", replica);
            return step.take(replica);
        }
    }

    private static void require(boolean holds, String otherwise, ReplicaInfo replica) throws IOException {
        if (!holds) throw new IOException("The replica " + otherwise + ": " + replica);
    }

    /** To Hadoop's callers, a replica in another state or of another generation is not the one they meant. */
    private static void expect(ReplicaInfo replica, ReplicaState state, long leastStamp, long mostStamp)
            throws ReplicaNotFoundException {
        if (replica.getGenerationStamp() < leastStamp || replica.getGenerationStamp() > mostStamp)
            throw new ReplicaNotFoundException(ReplicaNotFoundException.UNEXPECTED_GS_REPLICA + replica);
        if (replica.getState() != state)
            throw new ReplicaNotFoundException((state == ReplicaState.FINALIZED
                    ? ReplicaNotFoundException.UNFINALIZED_REPLICA
                    : ReplicaNotFoundException.NON_RBW_REPLICA) + replica);
    }

    private static File meta(ReplicaInfo replica) {
        return new File(replica.getMetadataURI());
    }

    void finalizeBlock(ExtendedBlock block, boolean syncDirectory) throws IOException {
        ClosedReplica closed = locked(block, replica -> {
            require(!Thread.interrupted(), "cannot be finalized, as its writer was told to stop", replica);
            if (replica instanceof ClosedReplica) return (ClosedReplica) replica;
            ReplicaState state = replica.getState() == ReplicaState.TEMPORARY ? replica.getState() : ReplicaState.RBW;
            expect(replica, state, block.getGenerationStamp(), block.getGenerationStamp());
            require(replica.getBlockDataLength() == replica.getNumBytes(), "lacks bytes that it received", replica);
            return close(block.getBlockPoolId(), replica, replica.getNumBytes());
        });
        if (syncDirectory) {
            closed.file().settle();
            closed.fsyncDirectory();
        }
    }

    private ClosedReplica close(String pool, ReplicaInfo replica, long length) throws IOException {
        ChunkFile file = ((Chunked) replica).file();
        byte[] partial = Checksums.partial(meta(replica), length);
        ExtendedBlock block = new ExtendedBlock(pool, replica.getBlockId(), length, replica.getGenerationStamp());
        file.finish(length, () -> writers.later(() -> dataset.reportBad(block)));
        ClosedReplica closed = new ClosedReplica(replica, replica.getVolume(), file);
        closed.setLastPartialChunkChecksum(partial);
        if (replica instanceof OpenReplica) {
            replica.getVolume().releaseReservedSpace(replica.getBytesReserved());
            ((OpenReplica) replica).releaseReplicaInfoBytesReserved();
            ((FsVolumeImpl) replica.getVolume()).incDfsUsed(pool, length + closed.getMetadataLength());
        }
        dataset.volumeMap.add(pool, closed);
        return closed;
    }

    /** The block's length is what its source had acknowledged. */
    ReplicaInPipeline temporaryToOpen(ExtendedBlock block) throws IOException {
        return locked(block, replica -> {
            expect(replica, ReplicaState.TEMPORARY, block.getGenerationStamp(), block.getGenerationStamp());
            require(replica.getBytesOnDisk() >= block.getNumBytes(), "is shorter than " + block.getNumBytes(), replica);
            ((OpenReplica) replica).releaseAllBytesReserved();
            OpenReplica open = open(replica, 0);
            open.setBytesAcked(block.getNumBytes());
            dataset.volumeMap.add(block.getBlockPoolId(), open);
            return open;
        });
    }

    private OpenReplica open(ReplicaInfo replica, long reserved) throws IOException {
        ChunkFile file = ((Chunked) replica).file();
        OpenReplica open = new OpenReplica(replica, ReplicaState.RBW, replica.getVolume(), file, reserved, writers);
        open.setLastChecksumAndDataLen(file.length(), Checksums.partial(meta(replica), file.length()));
        file.rename(ChunkFile.OPEN);
        return open;
    }

    ReplicaHandler append(ExtendedBlock block, long stamp, long length) throws IOException {
        return locked(block, replica -> {
            require(stamp >= block.getGenerationStamp(), "is of a later generation than " + stamp, replica);
            expect(replica, ReplicaState.FINALIZED, block.getGenerationStamp(), block.getGenerationStamp());
            require(replica.getNumBytes() == length, "is corrupt: its length should be " + length, replica);
            return reopen(block, replica, stamp);
        });
    }

    private ReplicaHandler reopen(ExtendedBlock block, ReplicaInfo replica, long stamp) throws IOException {
        FsVolumeReference volume = replica.getVolume().obtainReference();
        try {
            if (replica instanceof OpenReplica) {
                replica.bumpReplicaGS(stamp);
                return new ReplicaHandler((OpenReplica) replica, volume);
            }
            long reserved = block.getNumBytes() - replica.getNumBytes();
            if (replica.getVolume().getAvailable() < reserved)
                throw new DiskOutOfSpaceException("Insufficient space for appending to " + replica);
            ((Chunked) replica).file().setLength(replica.getNumBytes());
            OpenReplica open = open(replica, reserved);
            replica.getVolume().reserveSpaceForReplica(reserved);
            dataset.volumeMap.add(block.getBlockPoolId(), open);
            open.bumpReplicaGS(stamp);
            return new ReplicaHandler(open, volume);
        } catch (IOException e) {
            volume.close();
            throw e;
        }
    }

    ReplicaHandler recoverAppend(ExtendedBlock block, long stamp, long length) throws IOException {
        return takeOver(block, stamp, length, replica -> reopen(block, replica, stamp));
    }

    ReplicaInfo recoverClose(ExtendedBlock block, long stamp, long length) throws IOException {
        return takeOver(block, stamp, length, replica -> {
            replica.bumpReplicaGS(stamp);
            return close(block.getBlockPoolId(), replica, length);
        });
    }

    /** A step of a pipeline's recovery, on a replica whose bytes were all acknowledged. */
    private <T> T takeOver(ExtendedBlock block, long stamp, long length, Step<T> step) throws IOException {
        T result = null;
        while (result == null) {
            // The old writer may need the lock before it can stop.
            ReplicaInfo seen = dataset.getReplicaInfo(block.getBlockPoolId(), block.getBlockId());
            if (seen instanceof OpenReplica && seen.getState() == ReplicaState.RBW)
                ((OpenReplica) seen).stopWriter(dataset.datanode.getDnConf().getXceiverStopTimeout());
            result = locked(block, replica -> {
                boolean open = replica instanceof OpenReplica;
                expect(replica, open ? ReplicaState.RBW : ReplicaState.FINALIZED, block.getGenerationStamp(), stamp);
                if (open && !((OpenReplica) replica).attemptToSetWriter(null, Thread.currentThread())) return null;
                require(replica.getNumBytes() == length && replica.getBytesOnDisk() == length
                        && replica.getVisibleLength() == length, "is corrupt: its length should be " + length, replica);
                ((Chunked) replica).file().settle();
                return step.take(replica);
            });
        }
        return result;
    }

    /** The end of a lease's recovery or of a truncation, which copies the block if a snapshot has it. */
    ReplicaInfo finishRecovery(ExtendedBlock block, long recovery, long newId, long length) throws IOException {
        String pool = block.getBlockPoolId();
        return locked(block, recovering -> {
            require(recovering.getState() == ReplicaState.RUR && recovering.getRecoveryID() == recovery,
                    "is not under recovery " + recovery, recovering);
            ReplicaInfo replica = recovering.getOriginalReplica();
            long had = replica.getBytesOnDisk();
            require(had == block.getNumBytes() && had >= length, "cannot be cut to " + length, recovering);
            FsDatasetImpl.checkReplicaFiles(replica);
            ChunkFile file = ((Chunked) replica).file();
            file.settle();
            if (newId > 0 && newId != replica.getBlockId()) {
                if (length < had) copy(pool, replica, new Block(newId, length, recovery));
                return close(pool, replica, had);
            }
            if (length < had) {
                file.rename(ChunkFile.OPEN); // so that a restart would mend the checksums
                Checksums.fit(meta(replica), file, length);
            }
            recovering.bumpReplicaGS(recovery);
            return close(pool, replica, length);
        });
    }

    private void copy(String pool, ReplicaInfo replica, Block target) throws IOException {
        ReplicaInfo plain = ((FsVolumeImpl) replica.getVolume())
                .updateRURCopyOnTruncate(
                        replica, pool, target.getBlockId(), target.getGenerationStamp(), target.getNumBytes())
                .getReplicaInfo();
        plain.setNumBytes(target.getNumBytes());
        dataset.volumeMap.add(pool, plain);
        dataset.finalizeBlock(new ExtendedBlock(pool, target), false);
    }
}
