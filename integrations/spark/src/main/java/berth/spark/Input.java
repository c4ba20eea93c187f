package berth.spark;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DFSClient;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.hdfs.protocol.DirectoryListing;
import org.apache.hadoop.hdfs.protocol.HdfsFileStatus;
import org.apache.hadoop.hdfs.protocol.HdfsLocatedFileStatus;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.apache.hadoop.hdfs.protocol.LocatedBlocks;

/** The part of a split that lies in one block. Spark drops the storage ids, so they are asked anew. */
final class Input {
    /** A directory is listed for as long as each page has so many of the wanted files. */
    private static final int WORTH_A_PAGE = 8;

    final LocatedBlock block;
    final long bytes;

    private Input(LocatedBlock block, long bytes) {
        this.block = block;
        this.bytes = bytes;
    }

    /** Each task's inputs; none for a task that reads erasure-coded data. */
    static List<List<Input>> locate(List<List<Split>> tasks, Configuration conf) throws IOException {
        Map<Path, Map<String, LocatedBlocks>> directories = new HashMap<>();
        Map<Path, Map<String, LocatedBlocks>> directoryOfFile = new HashMap<>();
        for (List<Split> splits : tasks)
            for (Split split : splits)
                directoryOfFile
                        .computeIfAbsent(split.path,
                                path -> directories.computeIfAbsent(path.getParent(), p -> new HashMap<>()))
                        .put(split.path.getName(), null);
        for (Map.Entry<Path, Map<String, LocatedBlocks>> directory : directories.entrySet())
            lookUp(directory.getKey(), directory.getValue(), conf);

        List<List<Input>> located = new ArrayList<>();
        for (List<Split> splits : tasks) {
            List<Input> inputs = new ArrayList<>();
            for (Split split : splits)
                cut(split, directoryOfFile.get(split.path).get(split.path.getName()), inputs);
            if (inputs.stream().anyMatch(input -> input.block.isStriped())) inputs.clear();
            located.add(inputs);
        }
        return located;
    }

    private static void lookUp(Path directory, Map<String, LocatedBlocks> files, Configuration conf)
            throws IOException {
        DFSClient client = ((DistributedFileSystem) directory.getFileSystem(conf)).getClient();
        String path = directory.toUri().getPath();
        byte[] after = HdfsFileStatus.EMPTY_NAME;
        for (int found = files.size(); found >= WORTH_A_PAGE; ) {
            DirectoryListing page = client.listPaths(path, after, true);
            if (page == null) break;
            found = 0;
            for (HdfsFileStatus status : page.getPartialListing())
                if (status instanceof HdfsLocatedFileStatus && files.containsKey(status.getLocalName())) {
                    files.put(status.getLocalName(), ((HdfsLocatedFileStatus) status).getLocatedBlocks());
                    found++;
                }
            if (!page.hasMore()) break;
            after = page.getLastName();
        }
        String prefix = directory.isRoot() ? path : path + "/";
        for (Map.Entry<String, LocatedBlocks> file : files.entrySet())
            if (file.getValue() == null)
                file.setValue(client.getLocatedBlocks(prefix + file.getKey(), 0, Long.MAX_VALUE));
    }

    private static void cut(Split split, LocatedBlocks file, List<Input> inputs) {
        long end = split.start + split.length;
        for (int at = Math.max(0, file.findBlock(split.start)); at < file.locatedBlockCount(); at++) {
            LocatedBlock block = file.get(at);
            if (block.getStartOffset() >= end) break;
            long bytes = Math.min(end, block.getStartOffset() + block.getBlockSize())
                    - Math.max(split.start, block.getStartOffset());
            if (bytes > 0) inputs.add(new Input(block, bytes));
        }
    }
}
