package berth.datanode;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.server.common.HdfsServerConstants.ReplicaState;
import org.apache.hadoop.hdfs.server.datanode.ReplicaBeingWritten;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsVolumeSpi;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.ReplicaOutputStreams;
import org.apache.hadoop.util.DataChecksum;

/** A replica that is not finalized: TEMPORARY, being written (RBW), or waiting for recovery (RWR). */
public final class OpenReplica extends ReplicaBeingWritten implements Chunked {
    private final ChunkFile file;
    private final Writers writers;
    private volatile ReplicaState state;

    /** The calling thread is its writer. */
    public OpenReplica(Block block, ReplicaState state, FsVolumeSpi volume, ChunkFile file, long reserved,
            Writers writers) {
        super(block.getBlockId(), file.length(), block.getGenerationStamp(), volume, file.path().getParentFile(),
                Thread.currentThread(), reserved);
        this.state = state;
        this.file = file;
        this.writers = writers;
    }

    @Override
    public ReplicaOutputStreams createStreams(boolean create, DataChecksum requested) throws IOException {
        if (create) Pool.makeDirectory(getDir());
        else file.settle();
        ReplicaOutputStreams plain = super.createStreams(create, requested);
        try {
            plain.closeDataStream();
            ChunkOutput data = new ChunkOutput(this, create, plain.getChecksum().getBytesPerChecksum(), writers);
            return new ReplicaOutputStreams(
                    data, plain.getChecksumOut(), plain.getChecksum(), getVolume(), getFileIoProvider()) {
                @Override
                public void syncDataOut() throws IOException {
                    data.sync();
                }
            };
        } catch (IOException e) {
            plain.close();
            throw e;
        }
    }

    /** After a failed write the replica is what a restart would find, and leaves its pipeline. */
    void fallBack() {
        state = ReplicaState.RWR;
        long length = file.fallBack(getBytesOnDisk());
        setNumBytes(length);
        setLastChecksumAndDataLen(length, null);
        try {
            Checksums.fit(getMetaFile(), file, length);
        } catch (IOException e) {
            Writers.LOG.warn("Cannot mend the checksums of {} after a failed write", file.path(), e);
        }
    }

    @Override
    public void truncateBlock(long length) throws IOException {
        file.setLength(length);
        Checksums.fit(getMetaFile(), file, length);
    }

    /** Holds the time until which a client waits for this DataNode to restart. */
    @Override
    public OutputStream createRestartMetaStream() throws IOException {
        return Files.newOutputStream(new File(getDir(), getBlockName() + "." + Pool.RESTART).toPath());
    }

    @Override
    public ReplicaState getState() {
        return state;
    }

    @Override
    public long getVisibleLength() {
        return state == ReplicaState.RBW ? super.getVisibleLength() : -1;
    }

    @Override
    public ChunkFile file() {
        return file;
    }

    @Override
    public File getBlockFile() {
        return file.path();
    }

    @Override
    public long getBlockDataLength() {
        return file.length();
    }

    @Override
    public boolean blockDataExists() {
        return file.exists();
    }

    @Override
    public boolean deleteBlockData() {
        return file.delete();
    }

    @Override
    public InputStream getDataInputStream(long offset) throws IOException {
        return read(offset, () -> { });
    }

    @Override
    public void copyBlockdata(URI target) throws IOException {
        file.export(new File(target));
    }
}
