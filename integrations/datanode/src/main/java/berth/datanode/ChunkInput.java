package berth.datanode;

import java.io.FileInputStream;
import java.io.IOException;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import org.apache.hadoop.util.DirectBufferPool;

/**
 * A replica's bytes, from an offset on.
 *
 * <p>Hadoop sends a FileInputStream in packets of 64 KiB straight from its channel, and any other
 * stream in packets of 4 KiB through the heap. So this is one, but its descriptor leads nowhere.
 */
final class ChunkInput extends FileInputStream {
    /** What one checksum of the store covers, so damage elsewhere does not fail a read. */
    private static final int SECTION = 1 << 16;
    private static final DirectBufferPool BUFFERS = new DirectBufferPool();

    private final ChunkFile file;
    private final ChunkFile.Reader reader;
    private final Runnable whenDamaged;
    private final FileChannel channel = new SendingChannel(this);
    private ByteBuffer section;
    private long from, to;
    private long position;
    private boolean closed;

    ChunkInput(ChunkFile file, long position, Runnable whenDamaged) throws IOException {
        super("/dev/null");
        this.file = file;
        this.position = position;
        this.whenDamaged = whenDamaged;
        reader = file.new Reader();
    }

    /** At most `most` bytes from a place before the end. */
    private ByteBuffer bytesAt(long at, long most) throws IOException {
        if (closed) throw new IOException(file.path() + " is closed");
        if (section == null) section = BUFFERS.getBuffer(SECTION);
        Buffer bounds = section;
        if (at < from || at >= to) {
            from = to = at - at % SECTION;
            bounds.clear().limit((int) Math.max(0, Math.min(SECTION, file.length() - from)));
            try {
                reader.read(from, section);
            } catch (Store.Damaged e) {
                // Bytes that a failed write has just taken back are no damage.
                if (from + bounds.limit() <= file.length()) whenDamaged.run();
                throw e;
            }
            to = from + bounds.limit();
            if (at >= to) throw new IOException(file.path() + " was truncated");
        }
        bounds.clear().position((int) (at - from)).limit((int) (at - from + Math.min(most, to - at)));
        return section;
    }

    synchronized long send(long at, long most, WritableByteChannel target) throws IOException {
        return at >= size() ? 0 : target.write(bytesAt(at, most));
    }

    long size() {
        return file.length();
    }

    synchronized long position() {
        return position;
    }

    @Override
    public synchronized int read(byte[] bytes, int offset, int size) throws IOException {
        if (size == 0) return 0;
        if (position >= size()) return -1;
        ByteBuffer some = bytesAt(position, size);
        int count = some.remaining();
        some.get(bytes, offset, count);
        position += count;
        return count;
    }

    @Override
    public int read(byte[] bytes) throws IOException {
        return read(bytes, 0, bytes.length);
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public synchronized long skip(long count) {
        long skipped = Math.max(0, Math.min(count, size() - position));
        position += skipped;
        return skipped;
    }

    @Override
    public synchronized int available() {
        return (int) Math.max(0, Math.min(size() - position, Integer.MAX_VALUE));
    }

    @Override
    public FileChannel getChannel() {
        return channel;
    }

    @Override
    public synchronized void close() throws IOException {
        if (closed) return;
        closed = true;
        if (section != null) BUFFERS.returnBuffer(section);
        reader.close();
        super.close();
    }
}
