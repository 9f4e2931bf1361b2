// The routes of one service provider. Every URL comes from its settings, and a Host header only selects.

import { mismatch, misuse } from "../arguments.js";
import { type Settings, settingsOf } from "../settings.js";

export type Route = "login" | "logout" | "metadata" | "acs" | "slo";

export interface Consumer {
  /** As it is configured. */
  acsUrl: string;
  origin: string;
  host: string;
}

export interface Site {
  settings: Settings;
  /** By path. */
  routes: Map<string, Route>;
  loginPath: string;
  consumers: [Consumer, ...Consumer[]];
}

const sites = new WeakMap<Settings, Site>();

export function siteOf(serviceProvider: unknown): Site {
  const settings = settingsOf.get(serviceProvider as object);
  if (settings === undefined) throw mismatch("options.serviceProvider", "a ServiceProvider", serviceProvider);
  const site = sites.get(settings) ?? layOut(settings);
  sites.set(settings, site);
  return site;
}

function layOut(settings: Settings): Site {
  const routes = new Map<string, Route>();
  const add = (route: Route, { pathname }: URL): string => {
    if ((routes.get(pathname) ?? route) !== route) {
      throw misuse(`two routes would be at ${pathname}; give the ACS or logout URL another path`);
    }
    routes.set(pathname, route);
    return pathname;
  };
  const usual = webUrl(settings.acsUrls[0]);
  const loginPath = add("login", new URL("login", usual));
  for (const route of ["logout", "metadata"] as const) add(route, new URL(route, usual));
  if (settings.logoutUrl !== undefined) add("slo", webUrl(settings.logoutUrl));
  const consumers = settings.acsUrls.map((acsUrl) => {
    const url = webUrl(acsUrl);
    add("acs", url);
    return { acsUrl, origin: url.origin, host: url.host };
  });
  return { settings, routes, loginPath, consumers: consumers as Site["consumers"] };
}

function webUrl(text: string): URL {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text);
  throw misuse(`expected a URL such as https://app.example.com/saml/acs, found ${JSON.stringify(text)}`);
}

/** A login must end on the host that has its cookie. */
export function consumerFor({ consumers }: Site, request: Request): Consumer {
  const host = (request.headers.get("host") ?? new URL(request.url).host).toLowerCase();
  return consumers.find((consumer) => consumer.host === host) ?? consumers[0];
}
