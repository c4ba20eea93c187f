package berth.datanode;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.server.datanode.DatanodeUtil;
import org.apache.hadoop.hdfs.server.datanode.FinalizedReplica;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsVolumeSpi;

/** A finalized replica. Whatever copies it within the DataNode gets a plain block. */
public final class ClosedReplica extends FinalizedReplica implements Chunked {
    private final ChunkFile file;

    public ClosedReplica(Block block, FsVolumeSpi volume, ChunkFile file) {
        super(block.getBlockId(), file.length(), block.getGenerationStamp(), volume, file.path().getParentFile());
        this.file = file;
    }

    @Override
    public void loadLastPartialChunkChecksum() throws IOException {
        setLastPartialChunkChecksum(Checksums.partial(getMetaFile(), getNumBytes()));
    }

    /** A copy of a chunk file is plain, so nothing links to one. */
    @Override
    public boolean breakHardLinksIfNeeded() {
        return true;
    }

    @Override
    public void setPinning(LocalFileSystem files) throws IOException {
        file.settle();
        super.setPinning(files);
    }

    /** Leaves a plain copy where the rollback of a rolling upgrade looks for what was deleted. */
    public void copyToTrash(File blockPool) throws IOException {
        File directory = DatanodeUtil.idToBlockDir(new File(blockPool, "trash/finalized"), getBlockId());
        file.export(new File(directory, getBlockName()));
        copyMetadata(new File(directory, getMetaFile().getName()).toURI());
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
        return getNumBytes();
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
