<!-- mvn -f integrations/datanode package  gives target/berth-datanode.jar, for Hadoop 3.4.
     With -Dcc=mpicc it also has the method mpi-io. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>berth</groupId>
    <artifactId>berth-jni</artifactId>
    <version>0.2.0</version>
    <relativePath>../jni</relativePath>
  </parent>
  <artifactId>berth-datanode</artifactId>
  <properties>
    <hadoop.version>3.4.1</hadoop.version>
    <native.source>native_store.c</native.source>
  </properties>

  <!-- At run time, all of these are the DataNode's own. -->
  <dependencies>
    <dependency>
      <groupId>org.apache.hadoop</groupId>
      <artifactId>hadoop-common</artifactId>
      <version>${hadoop.version}</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.hadoop</groupId>
      <artifactId>hadoop-hdfs</artifactId>
      <version>${hadoop.version}</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.hadoop</groupId>
      <artifactId>hadoop-hdfs-client</artifactId>
      <version>${hadoop.version}</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>
</project>
