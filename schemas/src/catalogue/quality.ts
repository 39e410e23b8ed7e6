import { instant, statistic } from './kinds.ts';

/** Water quality. */
export const QUALITY = {
  water_temperature: instant('Cel', 'Water temperature', '水温'),
  water_temperature_mean: statistic('Cel', 'Mean water temperature', '平均水温'),
  ph: instant('[pH]', 'pH', 'pH 值'),
  dissolved_oxygen: instant('mg/L', 'Dissolved oxygen', '溶解氧'),
  conductivity: instant('uS/cm', 'Conductivity', '电导率'),
  turbidity: instant('{NTU}', 'Turbidity', '浊度'),
  permanganate_index: instant('mg/L', 'Permanganate index', '高锰酸盐指数'),
  redox_potential: instant('mV', 'Redox potential', '氧化还原电位'),
  ammonia_nitrogen: instant('mg/L', 'Ammonia nitrogen', '氨氮'),
  total_phosphorus: instant('mg/L', 'Total phosphorus', '总磷'),
  total_nitrogen: instant('mg/L', 'Total nitrogen', '总氮'),
  total_organic_carbon: instant('mg/L', 'Total organic carbon', '总有机碳'),
  copper: instant('mg/L', 'Copper', '铜'),
  zinc: instant('mg/L', 'Zinc', '锌'),
  selenium: instant('mg/L', 'Selenium', '硒'),
  arsenic: instant('mg/L', 'Arsenic', '砷'),
  mercury: instant('mg/L', 'Total mercury', '总汞'),
  cadmium: instant('mg/L', 'Cadmium', '镉'),
  lead: instant('mg/L', 'Lead', '铅'),
  chlorophyll_a: instant('mg/L', 'Chlorophyll a', '叶绿素 a'),
};
