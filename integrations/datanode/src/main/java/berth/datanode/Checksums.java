package berth.datanode;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import org.apache.hadoop.hdfs.server.datanode.BlockMetadataHeader;
import org.apache.hadoop.io.IOUtils;
import org.apache.hadoop.util.DataChecksum;

/** A replica's file of HDFS checksums, which is Hadoop's own: a header, and one for each few bytes. */
public final class Checksums {
    private static final int HEADER = BlockMetadataHeader.getHeaderSize();

    private Checksums() {}

    /**
     * Makes the file cover exactly `length` bytes. The last checksum that stays may be for more or
     * fewer bytes than there are now, so it and any missing ones come from the data, which the store
     * checks as it reads.
     */
    public static void fit(File meta, ChunkFile data, long length) throws IOException {
        try (RandomAccessFile sums = new RandomAccessFile(meta, "rw")) {
            DataChecksum kind = BlockMetadataHeader.readHeader(sums).getChecksum();
            int size = kind.getChecksumSize(), step = kind.getBytesPerChecksum();
            if (size == 0) return;
            long count = (length + step - 1) / step;
            long kept = Math.max(0, Math.min(count, (sums.length() - HEADER) / size) - 1);
            byte[] bytes = new byte[(int) Math.min(step, length)], sum = new byte[size];
            sums.seek(HEADER + kept * size);
            try (InputStream in = new ChunkInput(data, kept * step, () -> { })) {
                for (long at = kept * step; at < length; at += step) {
                    int part = (int) Math.min(step, length - at);
                    IOUtils.readFully(in, bytes, 0, part);
                    kind.calculateChunkedSums(bytes, 0, part, sum, 0);
                    sums.write(sum);
                }
            }
            sums.setLength(HEADER + count * size);
        }
    }

    /** The last checksum if an append would change it, and otherwise null. */
    public static byte[] partial(File meta, long length) throws IOException {
        try (RandomAccessFile sums = new RandomAccessFile(meta, "r")) {
            DataChecksum kind = BlockMetadataHeader.readHeader(sums).getChecksum();
            if (length % kind.getBytesPerChecksum() == 0) return null;
            byte[] sum = new byte[kind.getChecksumSize()];
            sums.seek(HEADER + length / kind.getBytesPerChecksum() * sum.length);
            sums.readFully(sum);
            return sum;
        }
    }
}
