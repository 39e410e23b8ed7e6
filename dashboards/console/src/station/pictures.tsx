import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { download, idPath, request } from '../api.ts';
import { countText, secondText } from '../format.ts';
import { useAction, useLoading } from '../loading.ts';
import { Empty, Failure } from '../parts/panel.tsx';
import { Paged } from '../parts/table.tsx';
import { t } from '../preferences.ts';
import { messageHref } from '../route.ts';
import type { StationId } from '../shapes.ts';

interface Picture extends StationId {
  id: string;
  time: string;
  media_type: string;
  size: number;
  received_at: string;
}

export function PicturesTab({ id }: { id: StationId }): JSX.Element {
  return (
    <div class="panel">
      <Paged<Picture> path="/pictures" query={{ ...id, limit: 12 }}>
        {(pictures) => (
          <div class="pictures">
            {pictures.length === 0 && (
              <Empty>{t('This station has sent no pictures.', '该站尚无图片。')}</Empty>
            )}
            {pictures.map((picture) => (
              <Figure key={`${picture.id} ${picture.time}`} picture={picture} />
            ))}
          </div>
        )}
      </Paged>
    </div>
  );
}

function Figure({ picture }: { picture: Picture }): JSX.Element {
  const path = `/pictures/${idPath(picture)}/${picture.id}`;
  const [kind, extension = 'bin'] = picture.media_type.split('/');
  const saving = useAction();
  const { data: url, error } = useLoading(kind === 'image' ? path : undefined, async (signal) =>
    URL.createObjectURL(await (await request(path, { signal })).blob()),
  );
  useEffect(() => () => url && URL.revokeObjectURL(url), [url]);

  const name = `${picture.station}-${picture.time.replace(/\D/g, '').slice(0, 14)}.${url ? extension : 'bin'}`;
  return (
    <figure>
      {url ? <img src={url} alt={secondText(picture.time)} /> : <Empty>{picture.media_type}</Empty>}
      <Failure error={error ?? saving.error} />
      <figcaption class="row">
        <a href={messageHref(picture, picture.received_at)}>{secondText(picture.time)}</a>
        <small>{countText(Math.ceil(picture.size / 1024))} kB</small>
        <button type="button" class="quiet" onClick={() => saving.run(() => download(path, name))}>
          {t('Save', '保存')}
        </button>
      </figcaption>
    </figure>
  );
}
