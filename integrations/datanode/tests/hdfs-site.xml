<?xml version="1.0"?>
<!-- This switches the chunk store on for Hadoop's own tests, which also need the last two. -->
<configuration>
  <property><name>dfs.datanode.fsdataset.factory</name><value>berth.datanode.ChunkStoreFactory</value></property>
  <property><name>dfs.namenode.fs-limits.min-block-size</name><value>0</value></property>
  <property><name>hadoop.security.authentication</name><value>simple</value></property>
</configuration>
