<!--
  For /etc/clickhouse-server/config.d of each server: two shards of three replicas. Put in your own
  hosts. The schema is made from the migrations: see `thalweg migrate` in docs/deployment.md.
-->
<clickhouse>
  <remote_servers>
    <!--
      A user, and not a cluster secret. With a secret, other shards would run the masking views as
      the analyst who asks, and refuse them.
    -->
    <thalweg>
      <shard>
        <internal_replication>true</internal_replication>
        <replica>
          <host>clickhouse-1a</host>
          <port>9000</port>
          <user>thalweg</user>
          <password from_env="CLICKHOUSE_THALWEG_PASSWORD"/>
        </replica>
        <replica>
          <host>clickhouse-1b</host>
          <port>9000</port>
          <user>thalweg</user>
          <password from_env="CLICKHOUSE_THALWEG_PASSWORD"/>
        </replica>
        <replica>
          <host>clickhouse-1c</host>
          <port>9000</port>
          <user>thalweg</user>
          <password from_env="CLICKHOUSE_THALWEG_PASSWORD"/>
        </replica>
      </shard>
      <shard>
        <internal_replication>true</internal_replication>
        <replica>
          <host>clickhouse-2a</host>
          <port>9000</port>
          <user>thalweg</user>
          <password from_env="CLICKHOUSE_THALWEG_PASSWORD"/>
        </replica>
        <replica>
          <host>clickhouse-2b</host>
          <port>9000</port>
          <user>thalweg</user>
          <password from_env="CLICKHOUSE_THALWEG_PASSWORD"/>
        </replica>
        <replica>
          <host>clickhouse-2c</host>
          <port>9000</port>
          <user>thalweg</user>
          <password from_env="CLICKHOUSE_THALWEG_PASSWORD"/>
        </replica>
      </shard>
    </thalweg>
  </remote_servers>

  <macros>
    <shard from_env="CLICKHOUSE_SHARD"/>
    <replica from_env="CLICKHOUSE_REPLICA"/>
  </macros>

  <zookeeper>
    <node><host>keeper-1</host><port>9181</port></node>
    <node><host>keeper-2</host><port>9181</port></node>
    <node><host>keeper-3</host><port>9181</port></node>
  </zookeeper>

  <distributed_ddl>
    <path>/clickhouse/thalweg/ddl</path>
  </distributed_ddl>

  <!-- Replicas fetch whole parts from each other, raw bytes included. -->
  <interserver_http_credentials>
    <user>thalweg</user>
    <password from_env="CLICKHOUSE_THALWEG_PASSWORD"/>
  </interserver_http_credentials>
</clickhouse>
