package berth.spark;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.fs.Path;
import org.apache.spark.scheduler.ExecutorCacheTaskLocation;
import org.apache.spark.scheduler.Task;

/** A range of a file that a task reads. */
final class Split {
    /** How to get from a kind of partition or split to those that it is made of. */
    private static final Map<String, String[]> PARTS = new HashMap<>();

    private static final Map<Class<?>, Field> PARTITION = new ConcurrentHashMap<>();

    static {
        PARTS.put("HadoopPartition", new String[] {"inputSplit", "value"});
        PARTS.put("NewHadoopPartition", new String[] {"serializableHadoopSplit", "value"});
        PARTS.put("FilePartition", new String[] {"files"});
        PARTS.put("DataSourceRDDPartition", new String[] {"inputPartitions"});
        PARTS.put("UnionPartition", new String[] {"parentPartition"});
        PARTS.put("CoalescedRDDPartition", new String[] {"parents"});
        PARTS.put("PartitionwiseSampledRDDPartition", new String[] {"prev"});
        PARTS.put("ZippedWithIndexRDDPartition", new String[] {"prev"});
    }

    final Path path;
    final long start;
    final long length;

    private Split(Object path, Object start, Object length) {
        this.path = (Path) path;
        this.start = (Long) start;
        this.length = (Long) length;
    }

    /** In the order of reading. Empty unless all that the task reads is known, and is in HDFS. */
    static List<Split> of(Task<?> task) throws ReflectiveOperationException {
        List<Split> splits = new ArrayList<>();
        Field partition = PARTITION.get(task.getClass());
        if (partition == null) PARTITION.put(task.getClass(), partition = Reflect.field(task.getClass(), "partition"));
        if (!collect(partition.get(task), splits)) splits.clear();
        return splits;
    }

    static boolean isCached(Task<?> task) throws ReflectiveOperationException {
        for (Object place : Reflect.members(Reflect.get(task, "preferredLocations")))
            if (place instanceof ExecutorCacheTaskLocation) return true;
        return false;
    }

    private static boolean collect(Object part, List<Split> splits) throws ReflectiveOperationException {
        if (part == null) return false;
        String kind = part.getClass().getName();
        kind = kind.substring(kind.lastIndexOf('.') + 1);
        if (kind.equals("PartitionedFile"))
            return add(splits, Reflect.get(part, "toPath"), Reflect.get(part, "start"),
                    Reflect.get(part, "length"));
        if (part instanceof org.apache.hadoop.mapreduce.lib.input.FileSplit
                || part instanceof org.apache.hadoop.mapred.FileSplit)
            return add(splits, Reflect.get(part, "getPath"), Reflect.get(part, "getStart"),
                    Reflect.get(part, "getLength"));
        if (!PARTS.containsKey(kind)) return false;
        Object inner = part;
        try {
            for (String getter : PARTS.get(kind)) inner = Reflect.get(inner, getter);
        } catch (NoSuchMethodException e) {
            if (!kind.equals("DataSourceRDDPartition")) return false;
            inner = Reflect.get(Reflect.get(part, "inputPartition"), "toList"); // as of Spark 4.3
        }
        for (Object member : Reflect.members(inner)) if (!collect(member, splits)) return false;
        return true;
    }

    private static boolean add(List<Split> splits, Object path, Object start, Object length) {
        splits.add(new Split(path, start, length));
        return "hdfs".equals(((Path) path).toUri().getScheme());
    }
}
