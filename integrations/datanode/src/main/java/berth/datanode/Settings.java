package berth.datanode;

import java.io.IOException;
import java.util.Arrays;
import org.apache.hadoop.conf.Configuration;

/** What hdfs-site.xml says of the chunk store. A bad value keeps the DataNode from starting. */
public final class Settings {
    private static final String PREFIX = "dfs.datanode.berth.";

    final Store.Method method;
    final int chunkSize;
    final int chunks;
    final boolean earlyClose;
    /** The bytes of data that a client's packet holds at least, unless a flush has cut it short. */
    final int fullPacket;

    public Settings(Configuration conf) throws IOException {
        String name = conf.getTrimmed(PREFIX + "method", "posix");
        int index = Arrays.asList("posix", "null", "mpi-io").indexOf(name);
        if (index < 0) throw bad(conf, "method", "posix, mpi-io or null");
        method = Store.Method.values()[index];
        if (method == Store.Method.NULL && !isOn(conf, "discard-data"))
            throw new IOException(PREFIX + "method is null, which keeps no data; to measure with it, set "
                    + PREFIX + "discard-data to true");
        chunkSize = (int) size(conf, "chunk-size", 1 << 20, 1 << 12, 1 << 30, "a size from 4k to 1g");
        long buffer = size(conf, "buffer-size", 8 << 20, 0, 1L << 32, "a size up to 4g");
        chunks = (int) Math.max(2, Math.min(buffer / chunkSize, 1024));
        earlyClose = isOn(conf, "early-close");
        fullPacket = (int) (conf.getLongBytes("dfs.client-write-packet-size", 65536) * 15 / 16);
        Store.require(method);
    }

    private static long size(Configuration conf, String key, long usual, long least, long most, String advice)
            throws IOException {
        long size;
        try {
            size = conf.getLongBytes(PREFIX + key, usual);
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            size = -1;
        }
        if (size < least || size > most) throw bad(conf, key, advice);
        return size;
    }

    private static boolean isOn(Configuration conf, String key) throws IOException {
        String value = conf.getTrimmed(PREFIX + key, "false");
        if (!value.matches("(?i)true|false")) throw bad(conf, key, "true or false");
        return Boolean.parseBoolean(value);
    }

    private static IOException bad(Configuration conf, String key, String advice) {
        return new IOException(PREFIX + key + " is \"" + conf.get(PREFIX + key) + "\"; give " + advice);
    }

    @Override
    public String toString() {
        return "method " + method + ", " + chunks + " chunks of " + chunkSize + " bytes, early close " + earlyClose;
    }
}
