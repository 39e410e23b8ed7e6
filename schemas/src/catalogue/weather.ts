import { amount, counter, instant, statistic } from './kinds.ts';

/** Weather and soil. */
export const WEATHER = {
  precipitation: amount('mm', 'Precipitation', '时段降水量'),
  precipitation_today: counter('mm', 'Precipitation since the start of the day', '当前降水量'),
  precipitation_total: counter('mm', 'Running total of precipitation', '降水量累计值'),
  precipitation_storm: instant('mm', 'Precipitation of a storm', '暴雨量'),
  evaporation: amount('mm', 'Evaporation', '蒸发量'),
  evaporation_today: counter('mm', 'Evaporation since the start of the day', '当前蒸发量'),
  snow_depth: instant('cm', 'Snow depth', '积雪深度'),
  snow_density: instant('g/cm3', 'Snow density', '积雪密度'),
  hail_diameter: instant('mm', 'Diameter of hailstones', '雹粒直径'),
  air_temperature: instant('Cel', 'Air temperature', '气温'),
  air_temperature_mean: statistic('Cel', 'Mean air temperature', '平均气温'),
  air_temperature_max: statistic('Cel', 'Highest air temperature', '最高气温'),
  air_temperature_min: statistic('Cel', 'Lowest air temperature', '最低气温'),
  air_pressure: instant('hPa', 'Air pressure', '气压'),
  relative_humidity: instant('%', 'Relative humidity', '相对湿度'),
  wind_speed: instant('m/s', 'Wind speed', '风速'),
  wind_speed_peak: instant('m/s', 'Peak wind speed', '最大风速'),
  wind_force: instant('1', 'Wind force, Beaufort', '风力'),
  wind_force_peak: instant('1', 'Peak wind force, Beaufort', '最大风力'),
  wind_direction: instant('deg', 'Wind direction', '风向'),
  wind_sector: instant('1', 'Wind direction in 16 points, 1 for north', '风向（十六方位）'),
  soil_temperature: instant('Cel', 'Soil temperature', '地温'),
  soil_moisture_mass: instant('%', 'Soil moisture by mass', '土壤重量含水率'),
  soil_moisture_volume: instant('%', 'Soil moisture by volume', '土壤体积含水率'),
};
