package berth.datanode;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.apache.hadoop.io.IOUtils;

/**
 * The data of one replica, through all its states. Its name is blk_ID.tmp, blk_ID.rbw, or once it
 * is finalized blk_ID.LENGTH, so a change of state is one rename.
 *
 * <p>A store never shrinks, so it may hold bytes past the replica's end. Until the name has the
 * length, the store's own durable position does.
 *
 * <p>A store has one writer or many readers. While there is a writer, the readers use its store.
 */
public final class ChunkFile {
    public static final String TEMPORARY = "tmp", OPEN = "rbw";

    private final long id;
    private final Settings settings;
    private final List<Reader> readers = new ArrayList<>(0);
    private volatile File path;
    private volatile long length;
    private long durable;
    private Store writer;
    private boolean deleted;

    /** From an early close until it is settled. It gives the failure, or null. */
    private CompletableFuture<IOException> closing;
    private String suffixWhenClosed;
    private Runnable whenLost;
    private IOException loss;

    public ChunkFile(File directory, long id, String suffix, long length, Settings settings) {
        this.id = id;
        this.length = durable = length;
        this.settings = settings;
        path = new File(directory, name(suffix));
    }

    private String name(String suffix) {
        return "blk_" + id + "." + suffix;
    }

    File path() {
        return path;
    }

    public long length() {
        return length;
    }

    boolean exists() {
        if (path.exists()) return true;
        synchronized (this) { // it may have been in the middle of a rename
            return path.exists();
        }
    }

    public synchronized void rename(String suffix) throws IOException {
        settle();
        if (deleted) throw new IOException(path + " has been deleted");
        File target = new File(path.getParentFile(), name(suffix));
        Files.move(path.toPath(), target.toPath(), StandardCopyOption.ATOMIC_MOVE);
        path = target;
    }

    /** Gives the name its length, which after an early close waits until the data is durable. */
    public synchronized void finish(long finalLength, Runnable ifLost) throws IOException {
        length = durable = finalLength;
        if (closing == null) {
            rename(Long.toString(length));
        } else {
            suffixWhenClosed = Long.toString(length);
            whenLost = ifLost;
        }
    }

    synchronized boolean delete() {
        deleted = true;
        return path.delete();
    }

    synchronized void startWriting(boolean create) throws IOException {
        settle();
        if (writer != null) throw new IOException(path + " has a writer already");
        readers.forEach(Reader::release);
        writer = new Store(path, create ? Store.Access.CREATE : Store.Access.UPDATE, settings);
        durable = length;
    }

    synchronized void write(byte[] bytes, int offset, int size) throws IOException {
        writer().write(bytes, offset, size);
        length += size;
    }

    synchronized void sync() throws IOException {
        writer().sync();
        durable = length;
    }

    synchronized void stopWriting() throws IOException {
        Store store = writer();
        writer = null;
        try {
            store.close();
            durable = length;
        } finally {
            length = durable;
        }
    }

    /** Leaves the wait for the disk to a thread of the executor, which then runs `after`. */
    synchronized void stopWritingEarly(Executor executor, Runnable after) throws IOException {
        Store store = writer();
        CompletableFuture<IOException> closed = new CompletableFuture<>();
        executor.execute(() -> {
            try {
                store.close();
                closed.complete(null);
            } catch (IOException e) {
                closed.complete(e);
            }
            finishClosing();
            after.run();
        });
        writer = null;
        closing = closed;
    }

    private synchronized void finishClosing() {
        if (closing == null) return;
        loss = closing.join();
        closing = null;
        try {
            if (loss == null && suffixWhenClosed != null && !deleted) rename(suffixWhenClosed);
        } catch (IOException e) {
            loss = e;
        }
        if (loss == null) return;
        Writers.LOG.error("{} was closed early, and did not reach the disk", path, loss);
        if (whenLost != null) whenLost.run();
    }

    /** Waits for an early close, and fails if that did. */
    public synchronized void settle() throws IOException {
        finishClosing();
        if (loss != null) throw new Store.Damaged("lost after an early close: " + loss.getMessage());
    }

    private Store writer() throws IOException {
        if (writer == null) throw new IOException(path + " is not being written");
        return writer;
    }

    /** Makes this the length that a restart would find, and the place where a writer goes on. */
    public synchronized void setLength(long newLength) throws IOException {
        startWriting(false);
        try {
            writer.seek(newLength);
        } finally {
            stopWriting();
        }
        length = durable = newLength;
    }

    /** After a crash: takes the length from the store. */
    synchronized void recover() throws IOException {
        try (Store store = new Store(path, Store.Access.UPDATE, settings)) {
            length = durable = store.position();
        }
    }

    /** After a failed write: keeps what is known to be durable, up to `most`, and gives that length. */
    synchronized long fallBack(long most) {
        length = durable = Math.min(durable, most);
        return length;
    }

    /** Writes the bytes as a plain block. */
    void export(File target) throws IOException {
        Files.createDirectories(target.toPath().getParent());
        try (InputStream in = new ChunkInput(this, 0, () -> { });
                OutputStream out = Files.newOutputStream(target.toPath())) {
            IOUtils.copyBytes(in, out, 1 << 16);
        } catch (IOException e) {
            Files.deleteIfExists(target.toPath());
            throw e;
        }
    }

    /** One reader's own store, which it opens when it needs one and gives up to a writer. */
    final class Reader {
        private Store store;
        private boolean listed;

        void read(long position, ByteBuffer buffer) throws IOException {
            while (!readOwn(position, buffer)) {
                synchronized (ChunkFile.this) {
                    if (writer != null) {
                        writer.read(position, buffer);
                        return;
                    }
                    settle();
                    if (deleted) throw new IOException(path + " has been deleted");
                    open();
                }
            }
        }

        private synchronized boolean readOwn(long position, ByteBuffer buffer) throws IOException {
            if (store != null) store.read(position, buffer);
            return store != null;
        }

        private synchronized void open() throws IOException {
            store = new Store(path, Store.Access.READ, settings);
            if (!listed) listed = readers.add(this);
        }

        private synchronized void release() {
            IOUtils.closeStream(store);
            store = null;
        }

        void close() {
            synchronized (ChunkFile.this) {
                release();
                listed = false;
                readers.remove(this);
            }
        }
    }
}
