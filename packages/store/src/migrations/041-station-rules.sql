-- Every station that has readings, registered or not, with what the hydrological views go by.
CREATE VIEW IF NOT EXISTS station_rules (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  zone_name String COMMENT 'Its zone, by IANA name. UTC where it has a fixed offset instead.',
  zone_offset_s Int64 COMMENT 'Its fixed offset from UTC. 0 where its zone has a name.',
  day_start_s Int64 COMMENT 'Start of its hydrological day, in seconds after local midnight.',
  report_interval_s Nullable(Int32) COMMENT 'Seconds expected between its reports.',
  thresholds Map(String, Float64) COMMENT 'Limits for alerts and quality checks, by name.'
) AS
WITH
  if(entry.zone_offset_s IS NULL, listener.zone_name, entry.zone_name) AS zone,
  zone_offset_s = 8 * 3600 OR match(zone_name, '^Asia/(Shanghai|Chongqing|Harbin|Urumqi)$') AS is_china
SELECT
  heard.network AS network,
  heard.station AS station,
  if(zone = '', 'UTC', zone) AS zone_name,
  coalesce(entry.zone_offset_s, listener.zone_offset_s, 0) AS zone_offset_s,
  3600 * toInt64(if(
    mapContains(entry.thresholds, 'day_start_h'), entry.thresholds['day_start_h'], 8 * is_china
  )) AS day_start_s,
  entry.report_interval_s AS report_interval_s,
  entry.thresholds AS thresholds
FROM (SELECT DISTINCT network, station FROM latest_claims WHERE NOT is_meter) AS heard
LEFT JOIN zoned_stations AS entry ON entry.network = heard.network AND entry.station = heard.station
LEFT JOIN network_zones AS listener FINAL ON listener.network = heard.network;
