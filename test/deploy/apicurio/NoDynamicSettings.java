package thalweg;

import io.apicurio.common.apps.config.DynamicConfigPropertyList;
import java.util.ArrayList;
import javax.enterprise.inject.Produces;
import javax.inject.Singleton;

/** The list of settings that an administrator may change while it runs. The test needs none. */
@Singleton
public class NoDynamicSettings {
  @Produces
  @Singleton
  DynamicConfigPropertyList list() {
    return new DynamicConfigPropertyList(new ArrayList<>());
  }
}
