package berth.spark;

import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.apache.hadoop.hdfs.protocol.LocatedBlocks;
import org.apache.spark.api.plugin.PluginContext;

/** Where one running task is to read each of its blocks. */
final class Sources {
    /** The attempt, and for each input ";BLOCK,CHOSEN,ADDRESS,ADDRESS...". */
    static final String PROPERTY = "berth.sources";

    private final long attempt;
    private final String[][] inputs;
    private final Map<Long, Integer> inputOfBlock = new HashMap<>();
    private int reading;

    Sources(String property) {
        String[] parts = property.split(";");
        attempt = Long.parseLong(parts[0]);
        inputs = new String[parts.length - 1][];
        for (int at = 0; at < inputs.length; at++) {
            inputs[at] = parts[at + 1].split(",");
            inputOfBlock.putIfAbsent(Long.parseLong(inputs[at][0]), at);
        }
    }

    /** A file is being opened. If it is a later one, the driver hears so and chooses its source anew. */
    synchronized void steer(LocatedBlocks file, PluginContext driver) throws Exception {
        boolean first = true;
        for (LocatedBlock block : file.getLocatedBlocks()) {
            Integer input = inputOfBlock.get(block.getBlock().getBlockId());
            if (input == null) continue;
            if (first && input > reading) {
                reading = input;
                long replica = awaitDisk(driver);
                if (replica >= 0) inputs[input][1] = Long.toString(replica);
            }
            first = false;
            int chosen = Integer.parseInt(inputs[input][1]);
            if (chosen >= 0) putFirst(block, inputs[input][2 + chosen]);
        }
    }

    /** The scheduler's patience limits the wait. */
    private long awaitDisk(PluginContext driver) throws Exception {
        for (;;) {
            long[] answer = (long[]) driver.ask(new long[] {attempt, reading - 1});
            if (answer[1] <= 0) return answer[0];
            TimeUnit.MICROSECONDS.sleep(answer[1]);
        }
    }

    /** The client tries replicas in order, so the others stay as fallbacks. */
    private static void putFirst(LocatedBlock block, String address) {
        DatanodeInfo[] holders = block.getLocations();
        for (int at = 1; at < holders.length; at++)
            if (holders[at].getXferAddr().equals(address) && holders[at].isInService())
                for (Object[] list : new Object[][] {holders, block.getStorageIDs(), block.getStorageTypes()})
                    if (list != null) Collections.rotate(Arrays.asList(list).subList(0, at + 1), 1);
    }
}
