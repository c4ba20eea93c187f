package berth.datanode;

import java.io.IOException;
import java.io.OutputStream;
import org.apache.hadoop.hdfs.server.common.HdfsServerConstants.ReplicaState;

/**
 * Takes a replica's packets, and decides when the store commits.
 *
 * <p>A stock DataNode has every packet in the page cache, so what a client has flushed outlives the
 * process. Here that takes a commit. The protocol does not mark an hflush, but it cuts a packet
 * short. One that falls on the end of a full packet is found by the silence after it.
 */
final class ChunkOutput extends OutputStream {
    /** A client ends a full block with short packets that leave at most this, and starts the next with one. */
    private static final int BLOCK_TAIL = 2048;

    private final OpenReplica replica;
    private final ChunkFile file;
    private final Writers writers;
    private final int bytesPerChecksum;
    private final long blockEnd;
    /** Nobody flushes a copy from another DataNode, and its source may go as soon as it is closed. */
    private final boolean isCopy;
    /** Only while nothing of the block is durable: a lost close would make the whole replica corrupt. */
    private boolean mayCloseEarly;
    private boolean unsynced, wasShort, closed;
    private volatile boolean silent;

    ChunkOutput(OpenReplica replica, boolean create, int bytesPerChecksum, Writers writers) throws IOException {
        this.replica = replica;
        this.writers = writers;
        this.bytesPerChecksum = bytesPerChecksum;
        file = replica.file();
        blockEnd = file.length() + replica.getBytesReserved();
        isCopy = replica.getState() == ReplicaState.TEMPORARY;
        mayCloseEarly = writers.settings.earlyClose && create && !isCopy;
        file.startWriting(create);
        if (!isCopy) writers.open.add(this);
    }

    @Override
    public void write(int one) throws IOException {
        write(new byte[] {(byte) one}, 0, 1);
    }

    /** A block's last packet is short too, so a stream that may close early waits for another, or silence. */
    @Override
    public synchronized void write(byte[] bytes, int offset, int size) throws IOException {
        file.write(bytes, offset, size);
        unsynced = true;
        silent = false;
        long end = file.length();
        boolean atEdge = end == bytesPerChecksum || Math.abs(blockEnd - end) <= BLOCK_TAIL;
        boolean isShort = end % bytesPerChecksum != 0 || size < writers.settings.fullPacket && !atEdge;
        if (!isCopy && (mayCloseEarly ? wasShort : isShort)) sync();
        wasShort = isShort;
    }

    synchronized void sync() throws IOException {
        mayCloseEarly = false;
        file.sync();
        unsynced = false;
    }

    /** Does not wait for a stream that is busy, which would hold up the others. */
    void tick(boolean last) {
        if (silent || last) syncIfSilent(last);
        silent = true;
    }

    private synchronized void syncIfSilent(boolean anyway) {
        try {
            if (!closed && unsynced && (silent || anyway)) sync();
        } catch (IOException e) {
            unsynced = false;
            Writers.LOG.warn("Cannot sync {}; its next write will fail", file.path(), e);
        }
    }

    @Override
    public synchronized void close() throws IOException {
        if (closed) return;
        closed = true;
        writers.open.remove(this);
        boolean whole = file.length() == replica.getNumBytes() && file.length() == replica.getBytesOnDisk();
        try {
            if (whole && mayCloseEarly && writers.earlyCloses.tryAcquire())
                file.stopWritingEarly(writers.closer, writers.earlyCloses::release);
            else file.stopWriting();
        } catch (IOException e) {
            replica.fallBack();
            throw e;
        }
        if (file.length() != replica.getBytesOnDisk()) replica.fallBack();
    }
}
