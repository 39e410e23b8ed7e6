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
  if(entry.time_zone != '', entry.time_zone, entry.settings['timeZone']) AS own_zone,
  if(own_zone != '', own_zone, listener.zone_name) AS zone,
  extractGroups(own_zone, '^(?i:UTC|GMT)?([+-])(0?[0-9]|1[0-4])(?::?([0-5][0-9]))?$') AS offset,
  -- The registry takes a name in any case, and ClickHouse in one.
  (SELECT groupArray(time_zone) FROM system.time_zones) AS names,
  (SELECT groupArray(lower(time_zone)) FROM system.time_zones) AS lower_names,
  zone_offset_s = 8 * 3600 OR match(zone_name, '^Asia/(Shanghai|Chongqing|Harbin|Urumqi)$') AS is_china
SELECT
  heard.network AS network,
  heard.station AS station,
  transform(lower(zone), lower_names, names, 'UTC') AS zone_name,
  if(
    own_zone = '', ifNull(listener.zone_offset_s, 0),
    if(offset[1] = '-', -1, 1) * (3600 * toInt64OrZero(offset[2]) + 60 * toInt64OrZero(offset[3]))
  ) AS zone_offset_s,
  3600 * toInt64(if(
    mapContains(entry.thresholds, 'day_start_h'), entry.thresholds['day_start_h'], 8 * is_china
  )) AS day_start_s,
  entry.report_interval_s AS report_interval_s,
  entry.thresholds AS thresholds
FROM (SELECT DISTINCT network, station FROM latest_claims WHERE NOT is_meter) AS heard
LEFT JOIN stations AS entry ON entry.network = heard.network AND entry.station = heard.station
LEFT JOIN network_zones AS listener FINAL ON listener.network = heard.network;
