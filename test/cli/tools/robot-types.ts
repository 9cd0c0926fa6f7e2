/** Types in the layout of RST, by their path below the folder that -I names. */
export const ROBOT_TYPES = {
  'rst/robot/RobotCollision.proto': `
    package rst.robot;
    import "rst/kinematics/ObjectCollision.proto";
    message RobotCollision {
      enum Kind { SELF = 0; ENVIRONMENT = 1; }
      required Kind kind = 1;
      optional kinematics.ObjectCollision collision_detail = 2;
    }`,
  'rst/kinematics/ObjectCollision.proto': `
    package rst.kinematics;
    import "rst/geometry/Translation.proto";
    message ObjectCollision {
      message Geometry { repeated geometry.Translation contact_points = 1; }
      optional Geometry geometry = 1;
      optional string object_1 = 2;
    }`,
  'rst/geometry/Translation.proto': `
    package rst.geometry;
    message Translation {
      required double x = 1;
      required double y = 2;
      required double z = 3;
      optional string frame_id = 4;
    }`,
};
