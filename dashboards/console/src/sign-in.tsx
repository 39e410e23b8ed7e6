import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ApiError } from './api.ts';
import { Switches } from './header.tsx';
import { Field, Form } from './parts/form.tsx';
import { Failure } from './parts/panel.tsx';
import { t, token } from './preferences.ts';

export function SignIn({ error }: { error?: ApiError }): JSX.Element {
  const [typed, setTyped] = useState('');
  const hint = t(
    'Open the link that “thalweg start” prints, or ask the administrator for a token.',
    '请打开 “thalweg start” 输出的链接，或向管理员申请令牌。',
  );

  return (
    <main class="sign-in">
      <div class="panel">
        <h1 class="brand">
          <img src="console/icon.svg" alt="" />
          Thalweg
        </h1>
        <Form onSubmit={() => token.set(typed.trim())}>
          <Field
            label={t('Token', '访问令牌')}
            hint={hint}
            type="password"
            required
            value={typed}
            onChange={setTyped}
          />
          <Failure error={error} />
          <button type="submit" class="primary">
            {t('Sign in', '登录')}
          </button>
        </Form>
      </div>
      <Switches />
    </main>
  );
}
