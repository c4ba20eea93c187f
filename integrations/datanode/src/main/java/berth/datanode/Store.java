package berth.datanode;

import berth.jni.NativeLibrary;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;

/** One open store of berth/chunkstore.h. One thread at a time may use it. */
public final class Store implements Closeable {
    enum Access { READ, CREATE, UPDATE }

    enum Method { POSIX, NULL, MPI_IO }

    /** STORE and LOAD are the I/O method's share, which runs beside the others or within them. */
    public enum Call { OPEN, WRITE, READ, SYNC, CLOSE, STORE, LOAD }

    /** The stored bytes are not those that were written, or never became durable. */
    static final class Damaged extends IOException {
        private static final long serialVersionUID = 1;

        Damaged(String message) {
            super(message);
        }
    }

    private final File path;
    private long handle;

    Store(File path, Access access, Settings settings) throws IOException {
        this.path = path;
        Method method = settings.method == Method.NULL && access != Access.CREATE ? Method.POSIX : settings.method;
        byte[] name = (path + "\0").getBytes(Charset.forName(System.getProperty("sun.jnu.encoding")));
        int chunks = access == Access.CREATE ? settings.chunks : 0;
        long[] opened = new long[1];
        check(open(name, access.ordinal(), method.ordinal(), settings.chunkSize, chunks, opened));
        handle = opened[0];
    }

    /** Comes before any other use of the class. */
    static void require(Method method) throws IOException {
        NativeLibrary.load("berth-datanode");
        if (!has(method.ordinal())) throw new IOException("this jar has no MPI; build it with -Dcc=mpicc");
    }

    /** The time that this process has spent in one kind of call. */
    public static long nanoseconds(Call call) {
        return nanoseconds(call.ordinal());
    }

    long position() throws IOException {
        return position(handle());
    }

    void seek(long position) throws IOException {
        check(seek(handle(), position));
    }

    void write(byte[] bytes, int offset, int size) throws IOException {
        check(write(handle(), bytes, offset, size));
    }

    /** Fills a direct buffer from its start to its limit. The store's position stays. */
    void read(long position, ByteBuffer buffer) throws IOException {
        check(read(handle(), position, buffer, buffer.limit()));
    }

    void sync() throws IOException {
        check(sync(handle()));
    }

    /** Waits until what was written is durable. The store is released even if that fails. */
    @Override
    public void close() throws IOException {
        long closing = handle;
        handle = 0;
        if (closing != 0) check(close(closing));
    }

    private long handle() throws IOException {
        if (handle == 0) throw new IOException(path + " is closed");
        return handle;
    }

    /** The cause comes first, since Hadoop knows a bad disk by how the message starts. */
    private void check(int error) throws IOException {
        if (error == 0) return;
        String message = explain(error) + ": " + path;
        throw isDamage(error) ? new Damaged(message) : new IOException(message);
    }

    private static native boolean has(int method);

    private static native boolean isDamage(int error);

    private static native String explain(int error);

    private static native long nanoseconds(int call);

    private static native int open(byte[] path, int access, int method, int chunkSize, int chunks, long[] handle);

    private static native long position(long handle);

    private static native int seek(long handle, long position);

    private static native int write(long handle, byte[] bytes, int offset, int size);

    private static native int read(long handle, long position, ByteBuffer buffer, int size);

    private static native int sync(long handle);

    private static native int close(long handle);
}
