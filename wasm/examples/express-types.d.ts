import "express-session";

declare module "express-session" {
  interface SessionData {
    user: string | null;
  }
}

declare global {
  namespace Express {
    interface AuthInfo {
      returnTo: string;
    }
  }
}
