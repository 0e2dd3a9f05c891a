# Push the image where the cluster can pull it, name it below, then:  kubectl apply -f docker/kubernetes.yaml
# Keys are optional:  kubectl create secret generic psifde --from-literal=api-keys=KEY1,KEY2
apiVersion: apps/v1
kind: Deployment
metadata:
  name: psifde
spec:
  selector:
    matchLabels: { app: psifde }
  template:
    metadata:
      labels: { app: psifde }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The pause below, and then the 70 s that the service gives running requests.
      terminationGracePeriodSeconds: 80
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: psifde
          image: psifde
          imagePullPolicy: IfNotPresent
          ports: [{ name: http, containerPort: 8080 }]
          env:
            - name: PsiFde__ApiKeys
              valueFrom:
                secretKeyRef: { name: psifde, key: api-keys, optional: true }
          resources:
            requests: { cpu: "1", memory: 512Mi }
            limits: { cpu: "2", memory: 2Gi }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          startupProbe: { httpGet: { path: /health, port: http }, periodSeconds: 1, failureThreshold: 30 }
          readinessProbe: { httpGet: { path: /health, port: http }, periodSeconds: 5 }
          livenessProbe: { httpGet: { path: /health, port: http }, periodSeconds: 10, timeoutSeconds: 3 }
          lifecycle:
            # Lets the Service stop sending requests before the port closes. Needs Kubernetes 1.30.
            preStop: { sleep: { seconds: 5 } }
---
apiVersion: v1
kind: Service
metadata:
  name: psifde
spec:
  selector: { app: psifde }
  ports: [{ name: http, port: 80, targetPort: http }]
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: psifde
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: psifde }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
