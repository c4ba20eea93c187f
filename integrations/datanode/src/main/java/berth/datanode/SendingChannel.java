package berth.datanode;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;

/** As much of a file's channel as a DataNode needs to send a block. */
final class SendingChannel extends FileChannel {
    private final ChunkInput input;

    SendingChannel(ChunkInput input) {
        this.input = input;
    }

    @Override
    public long transferTo(long position, long count, WritableByteChannel target) throws IOException {
        return input.send(position, count, target);
    }

    @Override
    public long position() {
        return input.position();
    }

    @Override
    public long size() {
        return input.size();
    }

    @Override
    protected void implCloseChannel() throws IOException {
        input.close();
    }

    private static IOException refusal() {
        return new IOException("the channel of a block in the chunk store can only be sent");
    }

    @Override
    public int read(ByteBuffer to) throws IOException {
        throw refusal();
    }

    @Override
    public long read(ByteBuffer[] to, int offset, int length) throws IOException {
        throw refusal();
    }

    @Override
    public int read(ByteBuffer to, long position) throws IOException {
        throw refusal();
    }

    @Override
    public int write(ByteBuffer from) throws IOException {
        throw refusal();
    }

    @Override
    public long write(ByteBuffer[] from, int offset, int length) throws IOException {
        throw refusal();
    }

    @Override
    public int write(ByteBuffer from, long position) throws IOException {
        throw refusal();
    }

    @Override
    public FileChannel position(long position) throws IOException {
        throw refusal();
    }

    @Override
    public FileChannel truncate(long size) throws IOException {
        throw refusal();
    }

    @Override
    public void force(boolean metadata) throws IOException {
        throw refusal();
    }

    @Override
    public long transferFrom(ReadableByteChannel from, long position, long count) throws IOException {
        throw refusal();
    }

    @Override
    public MappedByteBuffer map(MapMode mode, long position, long size) throws IOException {
        throw refusal();
    }

    @Override
    public FileLock lock(long position, long size, boolean shared) throws IOException {
        throw refusal();
    }

    @Override
    public FileLock tryLock(long position, long size, boolean shared) throws IOException {
        throw refusal();
    }
}
