import "express-session";

declare module "express-session" {
  interface SessionData {
    login: string;
  }
}

declare global {
  namespace Express {
    interface AuthInfo {
      returnTo: string;
    }
  }
}
