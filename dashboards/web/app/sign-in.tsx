import type { VNode } from "preact";
import { useAction } from "../data/action.ts";
import { api, send } from "../data/request.ts";
import { Field, Form, Submit } from "../parts/form.tsx";
import { useTitle } from "./site.ts";

/** The server keeps the session in a cookie that scripts cannot read. */
export function SignIn(): VNode {
  const action = useAction();
  useTitle("Sign in");
  async function signIn(fields: FormData): Promise<void> {
    await send("POST", api("/session"), { token: String(fields.get("token")).trim() });
    location.reload();
  }
  return (
    <Form class="card stack narrow" action={action} onSubmit={signIn}>
      <h1>Sign in</h1>
      <Field label="Access token" hint="Whoever runs this Leafwatch can give you one.">
        <input name="token" type="password" autocomplete="current-password" required />
      </Field>
      <Submit action={action}>Sign in</Submit>
    </Form>
  );
}

export function SignOut(): VNode {
  const action = useAction();
  async function signOut(): Promise<void> {
    await send("DELETE", api("/session"));
    location.reload();
  }
  return (
    <button type="button" class="button quiet" title={action.error} onClick={() => action.run(signOut)}>
      {action.error ? "Sign out failed: try again" : "Sign out"}
    </button>
  );
}
