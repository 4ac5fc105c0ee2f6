// The parts of the peers that we call, so that checking types does not need them installed.

declare module "@node-saml/node-saml" {
  export class SAML {
    constructor(options: Record<string, string | boolean>);
    validatePostResponseAsync(form: { SAMLResponse: string }): Promise<{ profile: { nameID: string } | null }>;
  }
}

declare module "@boxyhq/saml-jackson" {
  type Owner = { tenant: string; product: string };
  type Connection = { clientID: string; clientSecret: string };

  export function controllers(options: object): Promise<{
    connectionAPIController: {
      getConnections(owner: Owner): Promise<Connection[]>;
      createSAMLConnection(
        connection: Owner & { rawMetadata: string; defaultRedirectUrl: string; redirectUrl: string[] },
      ): Promise<Connection>;
    };
    oauthController: {
      authorize(query: Record<string, string>): Promise<{ redirect_url?: string }>;
      samlResponse(form: Record<string, string>): Promise<{ redirect_url?: string }>;
      token(form: Record<string, string>): Promise<object>;
      userInfo(token: string): Promise<object>;
    };
  }>;
}
