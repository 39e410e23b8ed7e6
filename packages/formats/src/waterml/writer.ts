import { formatTime, type Micros, type QuantityKind, SECOND } from '@thalweg/schemas';
import { escapeXml } from '../xml.ts';

/** Writes OGC WaterML 2.0 part 1 (OGC 10-126r4), a piece at a time. */

export interface MonitoringPoint {
  network: string;
  station: string;
  name: string;
  longitude: number | null;
  latitude: number | null;
}

export interface Observation {
  point: MonitoringPoint;
  quantity: string;
  /** What people call the quantity. */
  title: string;
  kind: QuantityKind;
  channel: string;
  /** UCUM code. */
  unit: string;
  /** The time that each value covers, or 0. */
  interval: Micros;
  first: Micros;
  last: Micros;
}

export interface Measurement {
  time: Micros;
  /** As text, so that a meter's decimal stays exact. */
  value: string | null;
  flags: string[];
}

/** These are names. Nothing is fetched from them. */
const OGC = 'http://www.opengis.net';
const NAMESPACES = {
  wml2: `${OGC}/waterml/2.0`,
  gml: `${OGC}/gml/3.2`,
  om: `${OGC}/om/2.0`,
  sam: `${OGC}/sampling/2.0`,
  sams: `${OGC}/samplingSpatial/2.0`,
  xlink: 'http://www.w3.org/1999/xlink',
  xsi: 'http://www.w3.org/2001/XMLSchema-instance',
};
const UNKNOWN = `${OGC}/def/nil/OGC/0/unknown`;

function urn(...parts: string[]): string {
  return `urn:thalweg:${parts.map(encodeURIComponent).join(':')}`;
}

export function openCollection(generatedAt: Micros): string {
  const namespaces = Object.entries(NAMESPACES).map(([name, uri]) => `xmlns:${name}="${uri}"`);
  return `<?xml version="1.0" encoding="UTF-8"?>
<wml2:Collection gml:id="collection"
    ${namespaces.join('\n    ')}>
  <wml2:metadata>
    <wml2:DocumentMetadata gml:id="metadata">
      <wml2:generationDate>${formatTime(generatedAt)}</wml2:generationDate>
      <wml2:generationSystem>Thalweg</wml2:generationSystem>
    </wml2:DocumentMetadata>
  </wml2:metadata>
`;
}

export const CLOSE_COLLECTION = '</wml2:Collection>\n';

/** How a value relates to its time. One that covers an interval is stamped at its end. */
function interpolationType({ kind, quantity, interval }: Observation): string {
  if (kind === 'amount') return interval > 0 ? 'TotalPrec' : 'InstantTotal';
  if (kind !== 'statistic') return 'Continuous';
  if (quantity.endsWith('_max')) return 'MaxPrec';
  return quantity.endsWith('_min') ? 'MinPrec' : 'AveragePrec';
}

function monitoringPoint(id: string, point: MonitoringPoint): string {
  const { network, station, name, longitude, latitude } = point;
  const position = `<gml:pos srsName="urn:ogc:def:crs:EPSG::4326">${latitude} ${longitude}</gml:pos>`;
  const shape =
    longitude === null || latitude === null
      ? '<sams:shape nilReason="unknown"/>'
      : `<sams:shape><gml:Point gml:id="${id}.position">${position}</gml:Point></sams:shape>`;

  return `<wml2:MonitoringPoint gml:id="${id}.point">
          <gml:identifier codeSpace="${urn('network', network)}">${escapeXml(station)}</gml:identifier>
          <gml:name>${escapeXml(name || station)}</gml:name>
          <sam:sampledFeature xlink:href="${UNKNOWN}"/>
          ${shape}
        </wml2:MonitoringPoint>`;
}

function channelParameter(channel: string): string {
  if (channel === '') return '';
  return `
      <om:parameter>
        <om:NamedValue>
          <om:name xlink:href="${urn('channel')}" xlink:title="channel"/>
          <om:value xsi:type="gml:CodeType">${escapeXml(channel)}</om:value>
        </om:NamedValue>
      </om:parameter>`;
}

/** `number` tells the observations of one collection apart. */
export function openObservation(number: number, observation: Observation): string {
  const { point, quantity, title, channel, unit, interval, first, last } = observation;
  const id = `series${number}`;
  const interpolation = interpolationType(observation);
  const duration = `<wml2:aggregationDuration>PT${interval / SECOND}S</wml2:aggregationDuration>`;

  return `  <wml2:observationMember>
    <om:OM_Observation gml:id="${id}">
      <om:phenomenonTime>
        <gml:TimePeriod gml:id="${id}.period">
          <gml:beginPosition>${formatTime(first - interval)}</gml:beginPosition>
          <gml:endPosition>${formatTime(last)}</gml:endPosition>
        </gml:TimePeriod>
      </om:phenomenonTime>
      <om:resultTime>
        <gml:TimeInstant gml:id="${id}.end">
          <gml:timePosition>${formatTime(last)}</gml:timePosition>
        </gml:TimeInstant>
      </om:resultTime>
      <om:procedure xlink:href="${UNKNOWN}"/>${channelParameter(channel)}
      <om:observedProperty xlink:href="${urn('quantity', quantity)}" xlink:title="${escapeXml(title)}"/>
      <om:featureOfInterest>
        ${monitoringPoint(id, point)}
      </om:featureOfInterest>
      <om:result>
        <wml2:MeasurementTimeseries gml:id="${id}.values">
          <wml2:defaultPointMetadata>
            <wml2:DefaultTVPMeasurementMetadata>
              ${unit === '' ? '' : `<wml2:uom code="${escapeXml(unit)}"/>`}
              <wml2:interpolationType xlink:href="${OGC}/def/waterml/2.0/interpolationType/${interpolation}" xlink:title="${interpolation}"/>
              ${interval > 0 ? duration : ''}
            </wml2:DefaultTVPMeasurementMetadata>
          </wml2:defaultPointMetadata>
`.replace(/\n +(?=\n)/g, '');
}

export const CLOSE_OBSERVATION = `        </wml2:MeasurementTimeseries>
      </om:result>
    </om:OM_Observation>
  </wml2:observationMember>
`;

function wrapped(name: string, content: string): string {
  return content === '' ? '' : `<wml2:${name}>${content}</wml2:${name}>`;
}

export function measurement({ time, value, flags }: Measurement): string {
  const nilReason = `<wml2:nilReason xlink:href="${OGC}/def/nil/OGC/0/missing"/>`;
  const remarks =
    (value === null ? nilReason : '') + wrapped('comment', escapeXml(flags.join(' ')));
  const parts = [
    wrapped('time', formatTime(time)),
    value === null ? '<wml2:value xsi:nil="true"/>' : wrapped('value', value),
    wrapped('metadata', wrapped('TVPMeasurementMetadata', remarks)),
  ];
  return `          ${wrapped('point', wrapped('MeasurementTVP', parts.join('')))}\n`;
}
