<configuration>
  <!-- Tasks name themselves to the NameNode. An executor does not take this from spark.hadoop.*. -->
  <property><name>hadoop.caller.context.enabled</name><value>true</value></property>
</configuration>
