package berth.spark;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;

/** The native scheduler, under the names that Spark and HDFS use. A node is a host. */
final class Cluster {
    private static final double PATIENCE_SECONDS = 3;

    private static final class Host {
        long id;
        long rack;
        int slots;
        boolean joined;
    }

    private final long began = System.nanoTime();
    private final Map<String, Host> hosts = new HashMap<>();
    private final Map<String, Long> ids = new HashMap<>();
    private final Map<String, Host> hostOfExecutor = new HashMap<>();
    private final Map<String, Integer> slotsOfExecutor = new HashMap<>();
    private long handle = NativeScheduler.create(PATIENCE_SECONDS);
    private long jobs;

    synchronized void addExecutor(String executor, String hostName, int slots) {
        removeExecutor(executor);
        Host host = hosts.computeIfAbsent(hostName, this::newHost);
        hostOfExecutor.put(executor, host);
        slotsOfExecutor.put(executor, slots);
        host.slots += slots;
        join(host);
    }

    /** The host stays, since its DataNode may. */
    synchronized void removeExecutor(String executor) {
        Host host = hostOfExecutor.remove(executor);
        if (host == null) return;
        host.slots -= slotsOfExecutor.remove(executor);
        join(host);
    }

    synchronized boolean hasExecutors() {
        return !hostOfExecutor.isEmpty();
    }

    /** A task is numbered by its place in the list, and left out if it has no inputs. */
    synchronized long addJob(List<List<Input>> tasks) {
        LongStream.Builder words = LongStream.builder();
        int count = 0;
        for (int task = 0; task < tasks.size(); task++) {
            if (tasks.get(task).isEmpty()) continue;
            count++;
            words.add(task).add(tasks.get(task).size());
            for (Input input : tasks.get(task)) {
                DatanodeInfo[] holders = input.block.getLocations();
                String[] storages = input.block.getStorageIDs();
                words.add(input.bytes).add(holders.length);
                for (int at = 0; at < holders.length; at++)
                    words.add(hostOf(holders[at]).id).add(storages == null ? -1 : idOf(storages[at]));
            }
        }
        NativeScheduler.addJob(handle(), ++jobs, words.build().toArray(), count, now());
        return jobs;
    }

    synchronized void endJob(long job) {
        NativeScheduler.endJob(handle(), job, now());
    }

    /** As NativeScheduler.ask. An offer can come before the news of its executor. */
    synchronized long[] ask(String executor, String hostName, long job) {
        if (!hostOfExecutor.containsKey(executor)) addExecutor(executor, hostName, 1);
        return NativeScheduler.ask(handle(), hostOfExecutor.get(executor).id, job, now());
    }

    synchronized long[] readDone(long attempt, int input) {
        return NativeScheduler.readDone(handle(), attempt, input, now());
    }

    synchronized void end(long attempt, boolean finished) {
        NativeScheduler.end(handle(), attempt, finished, now());
    }

    synchronized boolean isOnHost(DatanodeInfo holder, String hostName) {
        return hostOf(holder) == hosts.get(hostName);
    }

    synchronized void close() {
        NativeScheduler.free(handle);
        handle = 0;
    }

    private long handle() {
        if (handle == 0) throw new IllegalStateException("the scheduler is closed");
        return handle;
    }

    private double now() {
        return (System.nanoTime() - began) / 1e9;
    }

    private long idOf(String name) {
        return ids.computeIfAbsent(name, unused -> ids.size() + 1L);
    }

    private Host newHost(String name) {
        Host host = new Host();
        host.id = idOf(name);
        return host;
    }

    /** Spark may know a DataNode's host by its name or by its address. */
    private Host hostOf(DatanodeInfo holder) {
        Host host = hosts.get(holder.getHostName());
        if (host == null) {
            host = hosts.computeIfAbsent(holder.getIpAddr(), this::newHost);
            hosts.put(holder.getHostName(), host);
        }
        long rack = idOf(holder.getNetworkLocation());
        if (!host.joined || host.rack == 0) {
            host.rack = rack;
            join(host);
        }
        return host;
    }

    private void join(Host host) {
        NativeScheduler.join(handle(), host.id, host.rack, host.slots, now());
        host.joined = true;
    }
}
